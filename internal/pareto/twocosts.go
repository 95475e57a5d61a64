package pareto

import (
	"math"

	"github.com/waymark-routing/waymark/internal/graph"
)

type twoCostItem = item[[1]uint64]

// twoCosts settles labels of one or two costs. Labels settle in the order of
// the first, so one is dominated unless its second is the least so far.
type twoCosts struct {
	queue   queue[[1]uint64]
	least   []uint32 // by node: the second cost of its last label
	ceiling uint32   // the destination's least
}

func newTwoCosts(g *graph.Graph) *twoCosts {
	s := &twoCosts{least: make([]uint32, g.Nodes())}
	s.queue.sift = s.sift
	return s
}

func (s *twoCosts) sift(items []twoCostItem) (kept int) {
	least, ceiling := s.least, s.ceiling
	for _, it := range items {
		items[kept] = it
		kept += count(uint32(it.key[0]) < min(least[it.node], ceiling))
	}
	return kept
}

func (s *twoCosts) settle(j *job, arcs *packedArcs[[1]uint64], steps *steps) (arrivals int, err error) {
	least, q, bottlenecks := s.least, &s.queue, arcs.bottlenecks[0]
	for node := range least {
		least[node] = math.MaxUint32
	}
	s.ceiling = math.MaxUint32
	q.tie = tieOf[[1]uint64](j)
	q.reset(twoCostItem{arcs.start, j.from, none, none}, len(arcs.arcs), arcs.largest, laneBits)
	for it := q.pop(); it != nil; it = q.pop() {
		key := it.key[0]
		if uint32(key) >= min(least[it.node], s.ceiling) {
			continue
		}
		if key&tooWide != 0 {
			return 0, errTooWide
		}
		if j.watch.due() {
			if err := j.watch.check(8*int(steps.Len()) + q.bytes()); err != nil {
				return 0, err
			}
		}
		parent := steps.Len()
		least[it.node] = uint32(key)
		steps.Append(step{it.arc, it.parent})
		if it.node == j.to {
			s.ceiling, arrivals = uint32(key), arrivals+1
			continue
		}
		s.expand(arcs.out(it.node), key, bottlenecks, parent)
	}
	return arrivals, nil
}

// expand has no branch that depends on the data: half of them would be mispredicted.
func (s *twoCosts) expand(out []packedArc[[1]uint64], key, bottlenecks uint64, parent int32) {
	room, least, kept, lowest := s.queue.room(len(out)), s.least, 0, uint64(math.MaxUint64)
	for i := range out {
		a := &out[i]
		next := extendWord(key, a.cost[0], bottlenecks)
		room[kept], lowest = twoCostItem{[1]uint64{next}, a.head, a.index, parent}, min(lowest, next)
		kept += count(uint32(next) < least[a.head])
	}
	s.queue.offer(kept, lowest)
}
