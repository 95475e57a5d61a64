package peer

import (
	"cmp"
	"context"
	"errors"
	"math/rand/v2"
	"net"
	"net/netip"
	"syscall"
	"time"

	"golang.org/x/sys/unix"

	"github.com/waymark-routing/waymark/internal/router/bfd"
	"github.com/waymark-routing/waymark/internal/router/forward"
)

// An option is a socket option, as IPv4 and IPv6 name it.
type option struct{ v4, v6, value int }

var (
	// RFC 5881 section 5: only a neighbour can deliver a packet with this TTL.
	sendFullTTL = option{unix.IP_TTL, unix.IPV6_UNICAST_HOPS, 255}
	receiveTTL  = option{unix.IP_RECVTTL, unix.IPV6_RECVHOPLIMIT, 1}
	// Class selector 6 (RFC 4594 section 3.2).
	networkControl = option{unix.IP_TOS, unix.IPV6_TCLASS, 0xc0}
	// RFC 7510 section 4: tunnelled packets are not fragmented.
	neverFragment = option{unix.IP_MTU_DISCOVER, unix.IPV6_MTU_DISCOVER, unix.IP_PMTUDISC_PROBE}
)

// control returns the function that ties a new socket to the link's interface.
func (w Wiring) control(options ...option) func(string, string, syscall.RawConn) error {
	return func(_, _ string, raw syscall.RawConn) error {
		var failed error
		err := raw.Control(func(fd uintptr) {
			failed = unix.BindToDevice(int(fd), w.Interface)
			for _, o := range options {
				level, name := unix.IPPROTO_IP, o.v4
				if w.Address.Is6() {
					level, name = unix.IPPROTO_IPV6, o.v6
				}
				failed = errors.Join(failed, unix.SetsockoptInt(int(fd), level, name, o.value))
			}
		})
		return errors.Join(err, failed)
	}
}

func (w Wiring) listenUDP(ctx context.Context, port uint16, options ...option) (*net.UDPConn, error) {
	config := net.ListenConfig{Control: w.control(options...)}
	conn, err := config.ListenPacket(ctx, "udp", netip.AddrPortFrom(w.Address, port).String())
	if err != nil {
		return nil, err
	}
	return conn.(*net.UDPConn), nil
}

// dialUDP connects to a port of the neighbour from one in the dynamic range,
// as RFC 5881 section 4 and RFC 7510 section 3 ask.
func (w Wiring) dialUDP(ctx context.Context, port uint16, options ...option) (*net.UDPConn, error) {
	const firstDynamic, tries = 49152, 100
	dialer := net.Dialer{Control: w.control(options...)}
	for try := 1; ; try++ {
		from := netip.AddrPortFrom(w.Address, firstDynamic+rand.N[uint16](1<<16-firstDynamic))
		conn, err := dialer.DialUDP(ctx, "udp", from, netip.AddrPortFrom(w.Peer, port))
		if !errors.Is(err, unix.EADDRINUSE) || try == tries {
			return conn, err
		}
	}
}

// A connector makes the TCP connections of one link. The end with the lower address calls.
type connector struct {
	Wiring
	listener *net.TCPListener // nil at the end that calls
}

func (w Wiring) newConnector(ctx context.Context) (*connector, error) {
	if w.Address.Less(w.Peer) {
		return &connector{Wiring: w}, nil
	}
	config := net.ListenConfig{Control: w.control(networkControl)}
	config.SetMultipathTCP(false)
	listener, err := config.Listen(ctx, "tcp", netip.AddrPortFrom(w.Address, Port).String())
	if err != nil {
		return nil, err
	}
	return &connector{w, listener.(*net.TCPListener)}, nil
}

// connect returns the next connection with the neighbour's address.
func (c *connector) connect(ctx context.Context) (*net.TCPConn, error) {
	if c.listener == nil {
		dialer := net.Dialer{Control: c.control(networkControl), Timeout: handshakeTime}
		return dialer.DialTCP(ctx, "tcp", netip.AddrPortFrom(c.Address, 0), netip.AddrPortFrom(c.Peer, Port))
	}
	_ = c.listener.SetDeadline(time.Time{}) // if this fails, so does Accept
	defer context.AfterFunc(ctx, func() { _ = c.listener.SetDeadline(time.Now()) })()
	for {
		conn, err := c.listener.AcceptTCP()
		if err != nil || conn.RemoteAddr().(*net.TCPAddr).AddrPort().Addr().WithZone("").Unmap() == c.Peer {
			return conn, err
		}
		conn.Close()
	}
}

// sockets are all that one link has open.
type sockets struct {
	bfdIn, bfdOut, dataIn, dataOut *net.UDPConn
	connector                      *connector
}

// openSockets returns those that it could open, even with an error.
func (w Wiring) openSockets(ctx context.Context) (s sockets, err error) {
	var errs [5]error
	s.bfdIn, errs[0] = w.listenUDP(ctx, bfd.Port, receiveTTL)
	s.bfdOut, errs[1] = w.dialUDP(ctx, bfd.Port, sendFullTTL, networkControl)
	s.dataIn, errs[2] = w.listenUDP(ctx, forward.Port)
	s.dataOut, errs[3] = w.dialUDP(ctx, forward.Port, neverFragment)
	s.connector, errs[4] = w.newConnector(ctx)
	return s, cmp.Or(errs[:]...)
}

func (s sockets) close() {
	for _, conn := range []*net.UDPConn{s.bfdIn, s.bfdOut, s.dataIn, s.dataOut} {
		if conn != nil {
			conn.Close()
		}
	}
	if s.connector != nil && s.connector.listener != nil {
		s.connector.listener.Close()
	}
}
