package forward

import (
	"sync/atomic"

	"github.com/waymark-routing/waymark/internal/te/plan"
	"github.com/waymark-routing/waymark/traffic"
)

// A Demand splits flows over the paths of a plan (Suchara 4.2.3).
type Demand struct {
	Traffic traffic.Predicate
	Paths   []*PlanPath
	Weights []float64 // one for each path
	Splits  []plan.Split
}

// A PlanPath is one path of a demand.
type PlanPath struct {
	Rule
	Hops   int
	Health *Health
}

// Health is what probes have shown of a path. It outlives tables. The zero
// value is a path that has not answered yet.
type Health struct {
	credit atomic.Int32 // probes that may still go unanswered
}

// Answering reports whether recent probes have come back.
func (h *Health) Answering() bool { return h.credit.Load() > 0 }

// Up reports whether the path has labels and answers its probes.
func (p *PlanPath) Up() bool { return p.Route != nil && p.Health.Answering() }

// A splitter holds the memory for choosing among a demand's paths.
type splitter struct {
	failed []int
	shares []float64
}

// route picks a path by the flow's hash, so that a flow keeps its order. A
// path that forbids the flow counts, for that flow, as failed.
func (s *splitter) route(d *Demand, p *traffic.Packet) *Route {
	s.failed = s.failed[:0]
	for i, path := range d.Paths {
		if !path.Up() || !path.Traffic.Matches(*p) {
			s.failed = append(s.failed, i)
		}
	}
	s.shares = plan.Share(s.shares, d.Weights, d.Splits, s.failed)
	hash := hashAddresses(p.Src, p.Dst, uint64(p.Proto)<<32|uint64(p.SrcPort)<<16|uint64(p.DstPort))
	point := float64(hash>>11) / (1 << 53)
	var chosen *Route
	for i, share := range s.shares {
		if share > 0 {
			chosen = d.Paths[i].Route
			if point -= share; point < 0 {
				break
			}
		}
	}
	return chosen
}
