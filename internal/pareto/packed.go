package pareto

import (
	"errors"
	"sync"

	"github.com/waymark-routing/waymark/internal/bulk"
	"github.com/waymark-routing/waymark/internal/graph"
)

// The packed engine is the thesis' algorithm for metrics alone (Fig. 3.5). It
// holds two costs in each word of a key, so one addition extends both and one
// comparison orders both. A cost has 30 bits of its lane: the sum of two then
// stays positive, which vector comparisons need.
const (
	laneBits  = 32
	laneLimit = 1 << 30
	tooWide   = laneLimit<<laneBits | laneLimit
)

// errTooWide hands a search to the general engine.
var errTooWide = errors.New("a cost does not fit its lane")

// packer runs packed searches on one graph.
type packer interface {
	search(j *job) (*Table, error)
}

// newPacker returns nil for a graph whose costs cannot be packed.
func newPacker(g *graph.Graph) packer {
	for _, m := range g.Metrics[:g.Width] {
		if m.Largest >= laneLimit {
			return nil
		}
	}
	switch {
	case g.Width <= 2:
		return newPacked(g, func() settler[[1]uint64] { return newTwoCosts(g) })
	case g.Width <= 4:
		return newPacked(g, func() settler[[2]uint64] { return newFourCosts(g) })
	}
	return nil
}

// settler is the inner loop for one size of key, and its scratch space.
type settler[K key] interface {
	// settle fills steps, and counts those that end at the job's destination.
	settle(j *job, arcs *packedArcs[K], steps *steps) (arrivals int, err error)
}

type packed[K key] struct {
	allArcs  func() (*packedArcs[K], error) // for searches that use every arc as it is
	settlers sync.Pool
}

func newPacked[K key](g *graph.Graph, newSettler func() settler[K]) *packed[K] {
	p := &packed[K]{allArcs: sync.OnceValues(func() (*packedArcs[K], error) { return packArcs[K](&job{g: g}) })}
	p.settlers.New = func() any { return newSettler() }
	return p
}

func (p *packed[K]) search(j *job) (*Table, error) {
	getArcs := p.allArcs
	if j.usable != nil || j.toGo != nil {
		getArcs = func() (*packedArcs[K], error) { return packArcs[K](j) }
	}
	arcs, err := getArcs()
	if err != nil {
		return nil, err
	}
	s := p.settlers.Get().(settler[K])
	t := j.newTable()
	if t.routes, err = s.settle(j, arcs, &t.steps); err != nil {
		return nil, err
	}
	p.settlers.Put(s)
	if j.to == Everywhere {
		t.routes = int(t.steps.Len()) - 1
	}
	return t, nil
}

// packedArcs are the arcs that a search follows, with what each adds to a key.
type packedArcs[K key] struct {
	first       []int32 // by node
	arcs        []packedArc[K]
	start       K      // the key of the source
	bottlenecks K      // all ones in the lanes that take a maximum
	largest     uint64 // the most that an arc adds to key[0]
}

type packedArc[K key] struct {
	cost        K
	head, index int32
}

func packArcs[K key](j *job) (*packedArcs[K], error) {
	g := j.g
	p := &packedArcs[K]{first: make([]int32, g.Nodes()+1), arcs: bulk.Make[packedArc[K]](len(g.Arcs))[:0]}
	union := int64(0)
	for metric := range g.Width {
		if g.Metrics[metric].Bottleneck() {
			p.bottlenecks[metric/2] |= toLane(1<<laneBits-1, metric)
		}
		p.start[metric/2] |= toLane(j.lead(metric, j.from), metric)
		union |= j.lead(metric, j.from)
	}
	for node := range int32(g.Nodes()) {
		for arc, end := g.Out(node); arc < end; arc++ {
			if !j.follows(arc) {
				continue
			}
			a := packedArc[K]{head: g.Arcs[arc].Head, index: arc}
			for metric := range g.Width {
				cost := g.Cost(arc, metric)
				if j.toGo != nil {
					cost += j.lead(metric, a.head) - j.lead(metric, node)
				}
				a.cost[metric/2] |= toLane(cost, metric)
				union |= cost
			}
			p.arcs, p.largest = append(p.arcs, a), max(p.largest, a.cost[0])
		}
		p.first[node+1] = int32(len(p.arcs))
	}
	if union >= laneLimit {
		return nil, errTooWide
	}
	return p, nil
}

// toLane puts a cost in its place in its word: the earlier metric in the upper half.
func toLane(cost int64, metric int) uint64 { return uint64(cost) << (laneBits * (1 - metric%2)) }

func (p *packedArcs[K]) out(node int32) []packedArc[K] { return p.arcs[p.first[node]:p.first[node+1]] }

// extendWord adds an arc's word to a key's, but takes the maximum in the lanes of bottlenecks.
func extendWord(word, arc, bottlenecks uint64) uint64 {
	if bottlenecks == 0 {
		return word + arc
	}
	const low = 1<<laneBits - 1
	return (word+arc)&^bottlenecks | (max(word&^low, arc&^low)|max(word&low, arc&low))&bottlenecks
}
