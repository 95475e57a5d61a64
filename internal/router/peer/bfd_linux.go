package peer

import (
	"context"
	"encoding/binary"
	"errors"
	"math/rand/v2"
	"net"
	"net/netip"
	"os"
	"time"

	"golang.org/x/sys/unix"

	"github.com/waymark-routing/waymark/internal/router/bfd"
)

// runBFD runs a BFD session until ctx ends. Each time it comes up, ups gets a
// context that ends when it goes down.
func (l *Link) runBFD(ctx context.Context, in, out *net.UDPConn, ups chan context.Context) error {
	raw, err := in.SyscallConn()
	if err != nil {
		return err
	}
	session := bfd.NewSession(*l.timers.Load(), rand.New(rand.NewPCG(rand.Uint64(), rand.Uint64())))
	defer context.AfterFunc(ctx, func() { in.Close() })()
	down := func() {}
	defer func() { down() }()

	// notice runs after every packet, or a session that went down and came up
	// again within one batch would seem never to have failed.
	notice := func() {
		state := session.State()
		switch was := bfd.State(l.state.Swap(uint32(state))); {
		case state == bfd.Up && was != bfd.Up:
			l.log.Info("BFD is up")
			up, cancel := context.WithCancel(ctx)
			down = cancel
			select {
			case <-ups: // one that has ended unseen
			default:
			}
			ups <- up
		case state != bfd.Up && was == bfd.Up:
			down()
			l.failures.Add(1)
			l.log.Warn("BFD is down", "reason", session.Diagnostic().String())
		}
	}
	var sending []byte
	transmit := func() {
		for p, due := session.Next(time.Now()); due; p, due = session.Next(time.Now()) {
			sending = p.Append(sending[:0])
			// The first write may only collect the error of an earlier packet.
			if _, err := out.Write(sending); errors.Is(err, unix.ECONNREFUSED) || errors.Is(err, unix.EHOSTUNREACH) {
				_, _ = out.Write(sending)
			}
		}
		notice()
	}
	receive := l.bfdReceiver(func(p bfd.Packet) {
		session.Receive(time.Now(), p)
		notice()
	})
	for {
		session.SetTimers(*l.timers.Load())
		transmit()
		_ = in.SetReadDeadline(session.Deadline()) // if this fails, so does Read
		err := raw.Read(receive)
		if errors.Is(err, os.ErrDeadlineExceeded) {
			// If it was this process that stalled, packets are waiting.
			err = raw.Control(func(fd uintptr) { receive(fd) })
		}
		if err != nil {
			session.Disable()
			transmit()
			return err
		}
	}
}

// bfdReceiver returns a function that hands the sound packets waiting on a
// socket to accept, and reports whether any datagram was waiting.
func (l *Link) bfdReceiver(accept func(bfd.Packet)) func(fd uintptr) bool {
	const batch = 64 // so that a flood cannot keep the session from sending
	datagram, control := make([]byte, 256), make([]byte, unix.CmsgSpace(4))
	return func(fd uintptr) bool {
		for count := range batch {
			n, controlSize, _, from, err := unix.Recvmsg(int(fd), datagram, control, unix.MSG_DONTWAIT)
			if err != nil {
				return count > 0
			}
			p, err := bfd.Parse(datagram[:n])
			fullTTL := controlSize >= unix.CmsgLen(4) && binary.NativeEndian.Uint32(control[unix.CmsgLen(0):]) == 255
			if err == nil && fullTTL && addressOf(from) == l.Peer {
				accept(p)
			} else {
				l.rejected.Add(1)
			}
		}
		return true
	}
}

func addressOf(socket unix.Sockaddr) netip.Addr {
	switch s := socket.(type) {
	case *unix.SockaddrInet4:
		return netip.AddrFrom4(s.Addr)
	case *unix.SockaddrInet6:
		return netip.AddrFrom16(s.Addr)
	}
	return netip.Addr{}
}
