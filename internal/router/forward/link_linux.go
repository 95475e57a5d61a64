package forward

import (
	"errors"
	"net/netip"
	"sync/atomic"
	"syscall"
	"unsafe"

	"golang.org/x/sys/unix"
)

const (
	// socketBuffer holds a few milliseconds of traffic at full speed.
	socketBuffer = 4 << 20
	// readBatch is how many datagrams, or trains of them, one call reads.
	readBatch = 16
)

// Traffic counts the datagrams that crossed a link.
type Traffic struct {
	Sent, Received struct{ Packets, Bytes atomic.Uint64 }
}

// A Link is the pair of sockets that carry labelled packets to and from one neighbour.
type Link struct {
	*Traffic

	peer     netip.Addr
	in, out  syscall.RawConn
	noTrains atomic.Bool // the device cannot segment UDP
}

// NewLink makes a link of a socket that listens on [Port] and one that is
// connected to the neighbour's. The caller closes them.
func NewLink(in, out syscall.Conn, peer netip.Addr, counts *Traffic) (*Link, error) {
	rawIn, errIn := in.SyscallConn()
	rawOut, errOut := out.SyscallConn()
	if err := errors.Join(errIn, errOut); err != nil {
		return nil, err
	}
	// A kernel that refuses these options forwards all the same, more slowly.
	errIn = rawIn.Control(func(fd uintptr) {
		_ = unix.SetsockoptInt(int(fd), unix.IPPROTO_UDP, unix.UDP_GRO, 1)
		_ = unix.SetsockoptInt(int(fd), unix.SOL_SOCKET, unix.SO_RCVBUFFORCE, socketBuffer)
	})
	errOut = rawOut.Control(func(fd uintptr) {
		_ = unix.SetsockoptInt(int(fd), unix.SOL_SOCKET, unix.SO_SNDBUFFORCE, socketBuffer)
	})
	return &Link{Traffic: counts, peer: peer, in: rawIn, out: rawOut}, errors.Join(errIn, errOut)
}

// mmsghdr is the kernel's struct for sendmmsg and recvmmsg.
type mmsghdr struct {
	unix.Msghdr
	length uint32
}

// segmentOption is the control message that makes a buffer a train of
// datagrams of one size, of which the last may be shorter.
type segmentOption struct {
	unix.Cmsghdr
	size [8]byte // 16 bits when sending, 32 when receiving
}

func iovec(b []byte) unix.Iovec {
	v := unix.Iovec{Base: unsafe.SliceData(b)}
	v.SetLen(len(b))
	return v
}

// A receiver reads batches from one link.
type receiver struct {
	messages [readBatch]mmsghdr
	vectors  [readBatch]unix.Iovec
	options  [readBatch]segmentOption
	sources  [readBatch]unix.RawSockaddrInet6
	memory   []byte
	count    int
}

func (r *receiver) buffer(i int) []byte { return r.memory[i*maxDatagram : (i+1)*maxDatagram] }

// read is the function for [syscall.RawConn.Read].
func (r *receiver) read(fd uintptr) (done bool) {
	for i := range r.messages {
		r.vectors[i], r.options[i] = iovec(r.buffer(i)), segmentOption{}
		m := &r.messages[i]
		m.Name, m.Namelen = (*byte)(unsafe.Pointer(&r.sources[i])), unix.SizeofSockaddrInet6
		m.Iov, m.Iovlen = &r.vectors[i], 1
		m.Control = (*byte)(unsafe.Pointer(&r.options[i]))
		m.SetControllen(int(unsafe.Sizeof(r.options[i])))
	}
	n, _, errno := unix.Syscall6(unix.SYS_RECVMMSG, fd, uintptr(unsafe.Pointer(&r.messages[0])), readBatch, 0, 0, 0)
	r.count = int(n)
	if errno != 0 {
		r.count = 0
	}
	return errno != unix.EAGAIN
}

func (r *receiver) source(i int) netip.Addr {
	if r.sources[i].Family == unix.AF_INET {
		return netip.AddrFrom4((*unix.RawSockaddrInet4)(unsafe.Pointer(&r.sources[i])).Addr)
	}
	return netip.AddrFrom16(r.sources[i].Addr)
}

// train returns the i'th buffer read, and the size of its datagrams.
func (r *receiver) train(i int) (train []byte, size int) {
	train = r.buffer(i)[:r.messages[i].length]
	if o := &r.options[i]; o.Level == unix.IPPROTO_UDP && o.Type == unix.UDP_GRO {
		return train, int(*(*int32)(unsafe.Pointer(&o.size)))
	}
	return train, len(train)
}

// ServeLink sends the packets for the named link through l, and forwards what
// arrives there, until its socket is closed.
func (p *Plane) ServeLink(name string, l *Link) error {
	p.setLink(name, l)
	defer p.setLink(name, nil)
	out := &batch{plane: p}
	w := p.NewWorker(out)
	memory, free := reserve(readBatch * maxDatagram)
	defer free()
	r := &receiver{memory: memory}
	read := r.read
	for {
		if err := l.in.Read(read); err != nil {
			return err
		}
		var packets, bytes int
		for i := range r.count {
			if r.source(i) != l.peer {
				p.drop(NotNeighbor)
				continue
			}
			train, size := r.train(i)
			bytes += len(train)
			for ; len(train) > 0; packets++ {
				n := min(size, len(train))
				w.FromLink(name, train[:n])
				train = train[n:]
			}
		}
		out.Flush()
		l.Received.Packets.Add(uint64(packets))
		l.Received.Bytes.Add(uint64(bytes))
	}
}
