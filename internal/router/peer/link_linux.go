package peer

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"net/netip"
	"sync/atomic"
	"time"

	"golang.org/x/sync/errgroup"
	"golang.org/x/sys/unix"

	"github.com/waymark-routing/waymark/internal/router/bfd"
	"github.com/waymark-routing/waymark/internal/router/forward"
)

const (
	// watchInterval is how often a link looks at its interface.
	watchInterval = time.Second
	// A session that fails is tried again after a pause that doubles between these.
	shortestPause = 50 * time.Millisecond
	longestPause  = 2 * time.Second
)

// Wiring says where a link is.
type Wiring struct {
	Name, Neighbor string
	Interface      string
	Address, Peer  netip.Addr
}

// A Link is the connection to one neighbour.
type Link struct {
	Wiring
	Traffic forward.Traffic

	tls     *tls.Config
	plane   *forward.Plane
	log     *slog.Logger
	monitor *Monitor

	state                       atomic.Uint32 // a bfd.State
	problem                     atomic.Pointer[string]
	failures, refused, rejected atomic.Uint64
}

// Health is how a link has fared.
type Health struct {
	BFD      bfd.State
	Problem  string // why the last attempt at a session failed, if it did
	Failures uint64 // times that BFD went down
	Refused  uint64 // handshakes that failed
	Rejected uint64 // BFD packets that were malformed, or not from the neighbour
}

// NewLink returns a link that forwards through plane once it runs.
func NewLink(w Wiring, credentials *tls.Config, monitor *Monitor, plane *forward.Plane, log *slog.Logger) *Link {
	l := &Link{Wiring: w, tls: credentials, monitor: monitor, plane: plane, log: log.With("link", w.Name, "neighbor", w.Neighbor)}
	l.state.Store(uint32(bfd.Down))
	l.problem.Store(new(""))
	return l
}

// Health returns the link's state and counts.
func (l *Link) Health() Health {
	return Health{bfd.State(l.state.Load()), *l.problem.Load(), l.failures.Load(), l.refused.Load(), l.rejected.Load()}
}

// Run keeps the link up until ctx ends, waiting for its interface and address
// if need be. After ctx ends it sends no more events, not even Closed.
func (l *Link) Run(ctx context.Context, events chan<- Event) {
	emit := func(e Event) {
		select {
		case events <- e:
		case <-ctx.Done():
		}
	}
	for ctx.Err() == nil {
		if err := l.runOnInterface(ctx, emit); ctx.Err() == nil {
			l.complain("the link cannot run", err)
			pause(ctx, watchInterval)
		}
	}
}

// complain records a problem, and logs it unless it is the last one again.
func (l *Link) complain(what string, err error) {
	if op, ok := errors.AsType[*net.OpError](err); ok && op.Source != nil {
		err = op.Err // without the port, which differs each time
	}
	if problem := err.Error(); *l.problem.Swap(&problem) != problem {
		l.log.Warn(what, "error", problem)
	}
}

func pause(ctx context.Context, d time.Duration) {
	select {
	case <-ctx.Done():
	case <-time.After(d):
	}
}

// A device is what a link's sockets depend on.
type device struct{ index, mtu int }

func (l *Link) device() (device, error) {
	request, err := unix.NewIfreq(l.Interface)
	if err != nil {
		return device{}, err
	}
	fd, err := unix.Socket(unix.AF_INET, unix.SOCK_DGRAM|unix.SOCK_CLOEXEC, 0)
	if err != nil {
		return device{}, err
	}
	defer unix.Close(fd)
	var values [2]int
	for i, question := range [...]uint{unix.SIOCGIFINDEX, unix.SIOCGIFMTU} {
		if err := unix.IoctlIfreq(fd, question, request); err != nil {
			return device{}, fmt.Errorf("interface %s: %w", l.Interface, err)
		}
		values[i] = int(request.Uint32())
	}
	return device{index: values[0], mtu: values[1]}, nil
}

// runOnInterface runs the link until its interface is replaced or resized.
func (l *Link) runOnInterface(ctx context.Context, emit func(Event)) error {
	dev, err := l.device()
	if err != nil {
		return err
	}
	overhead := forward.Overhead(l.Address.Is6())
	if least := forward.MinMTU + overhead; dev.mtu < least {
		return fmt.Errorf("interface %s has an MTU of %d, and needs %d", l.Interface, dev.mtu, least)
	}
	s, err := l.openSockets(ctx)
	defer s.close()
	if err != nil {
		return err
	}
	data, err := forward.NewLink(s.dataIn, s.dataOut, l.Peer, &l.Traffic)
	if err != nil {
		return err
	}
	l.problem.Store(new(""))

	group, ctx := errgroup.WithContext(ctx)
	defer context.AfterFunc(ctx, func() { s.dataIn.Close() })()
	group.Go(func() error { return l.plane.ServeLink(l.Name, data) })
	group.Go(func() error { return l.watch(ctx, dev) })
	ups, stopBFD := l.monitor.add(ctx, l, int(s.bfdIn.Fd()), int(s.bfdOut.Fd()))
	defer stopBFD()
	for {
		select {
		case up := <-ups:
			l.log.Info("BFD is up")
			l.keepSession(up, s.connector, min(dev.mtu-overhead, forward.MaxMTU), emit)
			if ctx.Err() == nil {
				l.log.Warn("BFD is down", "reason", context.Cause(up).Error())
			}
		case <-ctx.Done():
			return group.Wait()
		}
	}
}

func (l *Link) watch(ctx context.Context, was device) error {
	// All links look at the same moment, in one wake-up.
	for ; ctx.Err() == nil; pause(ctx, time.Until(time.Now().Truncate(watchInterval).Add(watchInterval))) {
		if now, _ := l.device(); now != was {
			return fmt.Errorf("interface %s has changed", l.Interface)
		}
	}
	return ctx.Err()
}

// keepSession runs one session after another until ctx ends.
func (l *Link) keepSession(ctx context.Context, c *connector, mtu int, emit func(Event)) {
	for wait := shortestPause; ctx.Err() == nil; wait = min(2*wait, longestPause) {
		started := time.Now()
		if err := l.runSession(ctx, c, mtu, emit); ctx.Err() == nil {
			l.complain("no session", err)
		}
		if c.listener != nil || time.Since(started) > holdTime {
			wait = shortestPause
		}
		pause(ctx, wait)
	}
}

func (l *Link) runSession(ctx context.Context, c *connector, mtu int, emit func(Event)) error {
	stream, err := c.connect(ctx)
	if err != nil {
		return err
	}
	defer stream.Close()
	// Closing TLS itself would first wait to write to a link that is dead.
	defer context.AfterFunc(ctx, func() { stream.Close() })()
	conn := tls.Client(stream, l.tls)
	if c.listener != nil {
		conn = tls.Server(stream, l.tls)
	}
	if err := greet(ctx, conn, l.Name); err != nil {
		l.refused.Add(1)
		return err
	}
	l.problem.Store(new(""))
	l.log.Info("session is up")
	session := &Session{Link: l.Name, MTU: mtu, conn: conn, out: make(chan []byte, 1)}
	return session.serve(ctx, emit)
}
