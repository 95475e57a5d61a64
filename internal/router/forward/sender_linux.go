package forward

import (
	"unsafe"

	"golang.org/x/sys/unix"
)

// maxTrain is the most bytes that one UDP send takes, over IPv4 or IPv6.
const maxTrain = maxDatagram - ipv6Header - 8

// A sender writes a batch to one link with one call. Datagrams of equal size
// that follow each other go as one train, which crosses the kernel as a single
// packet (UDP segmentation offload).
type sender struct {
	link     *Link // nil if the link is gone
	messages [batchSize]mmsghdr
	options  [batchSize]segmentOption
	trains   [batchSize]struct{ count, bytes, size int }
	vectors  [2 * batchSize]unix.Iovec // a label and the rest, for each datagram
	used     int                       // of messages
	waiting  int                       // datagrams not yet sent
	write    func(fd uintptr)          // s.writeTo, bound once
}

func (s *sender) begin(l *Link) { s.link, s.used, s.waiting = l, 0, 0 }

func (s *sender) add(d *datagram) {
	size, vectors := len(d.top)+len(d.rest), s.vectors[2*s.waiting:]
	vectors[0], vectors[1] = iovec(d.top[:]), iovec(d.rest)
	s.waiting++
	if !s.extends(size) {
		s.messages[s.used] = mmsghdr{Msghdr: unix.Msghdr{Iov: &vectors[0]}}
		t := &s.trains[s.used]
		t.count, t.bytes, t.size = 0, 0, size
		s.used++
	}
	m, t := &s.messages[s.used-1], &s.trains[s.used-1]
	t.count++
	t.bytes += size
	m.SetIovlen(2 * t.count)
	if t.count == 2 {
		o := &s.options[s.used-1]
		o.Level, o.Type = unix.IPPROTO_UDP, unix.UDP_SEGMENT
		o.SetLen(unix.CmsgLen(2))
		*(*uint16)(unsafe.Pointer(&o.size)) = uint16(t.size)
		m.Control = (*byte)(unsafe.Pointer(o))
		m.SetControllen(unix.CmsgSpace(2))
	}
}

// extends reports whether a datagram of this size can join the last train.
func (s *sender) extends(size int) bool {
	if s.used == 0 || s.link == nil || s.link.noTrains.Load() {
		return false
	}
	t := &s.trains[s.used-1]
	return size <= t.size && t.bytes == t.count*t.size && t.count < maxSegments && t.bytes+size <= maxTrain
}

// send returns how many datagrams were lost. It never waits: a full link must
// not hold up the others.
func (s *sender) send() (lost int) {
	if s.write == nil {
		s.write = s.writeTo
	}
	if s.link != nil {
		_ = s.link.out.Control(s.write) // on a closed socket all are lost
	}
	return s.waiting
}

func (s *sender) writeTo(fd uintptr) {
	var packets, bytes int
	for at := 0; at < s.used; {
		n, _, errno := unix.Syscall6(unix.SYS_SENDMMSG, fd, uintptr(unsafe.Pointer(&s.messages[at])), uintptr(s.used-at), unix.MSG_DONTWAIT, 0, 0)
		switch errno {
		case 0:
			for _, t := range s.trains[at : at+int(n)] {
				packets, bytes = packets+t.count, bytes+t.bytes
			}
			at += int(n)
		case unix.EINTR, unix.ECONNREFUSED: // the latter concerns an earlier datagram
		case unix.EIO:
			s.link.noTrains.Store(true)
			at++
		default:
			at++
		}
	}
	s.waiting -= packets
	s.link.Sent.Packets.Add(uint64(packets))
	s.link.Sent.Bytes.Add(uint64(bytes))
}
