package forward

import (
	"errors"
	"fmt"
	"os"
	"sync"
	"sync/atomic"

	"golang.zx2c4.com/wireguard/tun"
)

const (
	// headroom is the space that the TUN package needs before a packet.
	headroom = 16
	// maxSegments is the most datagrams that the kernel takes or gives as one.
	maxSegments = 64
	maxDatagram = 1<<16 - 1
	// slot is the room that a packet has to grow in as the device joins others to it.
	slot = headroom + maxDatagram
)

// An Edge is a TUN device, through which the kernel and the router exchange IP
// packets. The device cuts up the kernel's 64 KB TCP and UDP packets, and joins
// them again on the way out.
type Edge struct {
	name   string
	device tun.Device
	closed atomic.Bool

	mu      sync.Mutex // guards the buffers
	memory  []byte     // a slot for each packet of a batch
	free    func()
	buffers [maxSegments][]byte
}

// OpenEdge creates a TUN device.
func OpenEdge(name string) (*Edge, error) {
	device, err := tun.CreateTUN(name, MinMTU)
	if err != nil {
		return nil, fmt.Errorf("creating the TUN device %s: %w", name, err)
	}
	go func() {
		for range device.Events() { // the device stalls unless these are read
		}
	}()
	memory, free := reserve(maxSegments * slot)
	return &Edge{name: name, device: device, memory: memory, free: free}, nil
}

// Name returns the name of the device.
func (e *Edge) Name() string { return e.name }

// Close removes the device, and ends [Plane.ServeEdge].
func (e *Edge) Close() error {
	e.mu.Lock()
	defer e.mu.Unlock()
	if !e.closed.Swap(true) {
		e.free()
	}
	return e.device.Close()
}

// write hands at most maxSegments packets to the kernel.
func (e *Edge) write(packets [][]byte) error {
	e.mu.Lock()
	defer e.mu.Unlock()
	if e.closed.Load() {
		return os.ErrClosed
	}
	for i, p := range packets {
		e.buffers[i] = append(e.memory[i*slot:i*slot+headroom:(i+1)*slot], p...)
	}
	_, err := e.device.Write(e.buffers[:len(packets)], headroom)
	return err
}

// ServeEdge forwards what the kernel routes into e, until e is closed. The
// interface is the one whose traffic e takes, or empty.
func (p *Plane) ServeEdge(e *Edge, iface string) error {
	out := &batch{plane: p}
	w := p.NewWorker(out)
	sizes := make([]int, e.device.BatchSize())
	buffers := make([][]byte, len(sizes))
	memory, free := reserve(len(sizes) * MaxMTU)
	defer free()
	for i := range buffers {
		buffers[i] = memory[i*MaxMTU : (i+1)*MaxMTU]
	}
	for {
		n, err := e.device.Read(buffers, sizes, 0)
		for i := range n {
			w.FromEdge(iface, buffers[i][:sizes[i]])
		}
		out.Flush()
		if err == nil {
			continue
		}
		// Errors of the device itself carry its path; the others concern one packet.
		if _, fatal := errors.AsType[*os.PathError](err); fatal || errors.Is(err, os.ErrClosed) {
			if e.closed.Load() {
				return nil
			}
			return err
		}
		p.drop(Malformed)
	}
}
