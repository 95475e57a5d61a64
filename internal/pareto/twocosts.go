package pareto

import (
	"math"

	"github.com/waymark-routing/waymark/internal/bulk"
	"github.com/waymark-routing/waymark/internal/graph"
)

type twoCostItem = item[[1]uint64]

// twoCosts settles labels of one or two costs. Labels settle in the order of
// the first, so one is dominated unless its second is the least so far.
type twoCosts struct {
	queue queue[[1]uint64]
	least []uint32 // by node: the second cost of its last label
	steps int      // of the last search, as a guess for the next
}

func newTwoCosts(g *graph.Graph) *twoCosts {
	s := &twoCosts{least: make([]uint32, g.Nodes()), steps: g.Nodes()}
	s.queue.sift = s.sift
	return s
}

func (s *twoCosts) sift(kept, items []twoCostItem) []twoCostItem {
	for i := range items {
		if it := &items[i]; uint32(it.key[0]) < s.least[it.node] {
			kept = append(kept, *it)
		}
	}
	return kept
}

func (s *twoCosts) settle(j *job, arcs *packedArcs[[1]uint64]) (steps []step, arrivals int, err error) {
	least, q, bottlenecks := s.least, &s.queue, arcs.bottlenecks[0]
	for node := range least {
		least[node] = math.MaxUint32
	}
	ceiling := uint32(math.MaxUint32) // the destination's least
	steps = bulk.Make[step](s.steps + s.steps/4)[:0]
	q.reset(twoCostItem{arcs.start, j.from, none, none}, arcs.largest, laneBits)
	for it, ok := q.pop(); ok; it, ok = q.pop() {
		key := it.key[0]
		if uint32(key) >= min(least[it.node], ceiling) {
			continue
		}
		if key&tooWide != 0 {
			return nil, 0, errTooWide
		}
		if j.watch.due() {
			if err := j.watch.check(8*len(steps) + q.bytes()); err != nil {
				return nil, 0, err
			}
		}
		parent := int32(len(steps))
		least[it.node], steps = uint32(key), bulk.Append(steps, step{it.arc, it.parent})
		if it.node == j.to {
			ceiling, arrivals = uint32(key), arrivals+1
			continue
		}
		for _, a := range arcs.out(it.node) {
			if next := extendWord(key, a.cost[0], bottlenecks); uint32(next) < min(least[a.head], ceiling) {
				q.push(twoCostItem{[1]uint64{next}, a.head, a.index, parent})
			}
		}
	}
	s.steps = len(steps)
	return steps, arrivals, nil
}
