package pareto

import (
	"math"

	"github.com/waymark-routing/waymark/internal/graph"
)

type fourCostItem = item[[2]uint64]

// fourCosts settles labels of three or four costs.
type fourCosts struct {
	queue  queue[[2]uint64]
	fronts columnFronts
	goal   int32 // the destination, once it has a label
}

func newFourCosts(g *graph.Graph) *fourCosts {
	s := &fourCosts{fronts: columnFronts{nodes: make([]columns, g.Nodes())}}
	s.queue.sift = s.sift
	return s
}

func (s *fourCosts) sift(items []fourCostItem) int {
	return s.fronts.sift(items, s.goal)
}

func (s *fourCosts) settle(j *job, arcs *packedArcs[[2]uint64], steps *steps) (arrivals int, err error) {
	fronts, q := &s.fronts, &s.queue
	fronts.reset()
	s.goal = none
	lastArrival := uint64(math.MaxUint64) // its bucket; sifting has seen all earlier ones
	q.tie = tieOf[[2]uint64](j)
	q.reset(fourCostItem{arcs.start, j.from, none, none}, len(arcs.arcs), arcs.largest, laneBits)
	for it := q.pop(); it != nil; it = q.pop() {
		if lastArrival == q.current && fronts.dominated(j.to, it.key) || !fronts.add(it.node, it.key) {
			continue
		}
		if (it.key[0]|it.key[1])&tooWide != 0 {
			return 0, errTooWide
		}
		if j.watch.due() {
			if err := j.watch.check(8*int(steps.Len()) + q.bytes() + fronts.bytes()); err != nil {
				return 0, err
			}
		}
		parent := steps.Len()
		steps.Append(step{it.arc, it.parent})
		if it.node == j.to {
			s.goal, lastArrival, arrivals = j.to, q.current, arrivals+1
			continue
		}
		s.expand(arcs.out(it.node), it.key[0], it.key[1], &arcs.bottlenecks, parent)
	}
	return arrivals, nil
}

func (s *fourCosts) expand(out []packedArc[[2]uint64], upper, lower uint64, bottlenecks *[2]uint64, parent int32) {
	room, lowest := s.queue.room(len(out)), uint64(math.MaxUint64)
	for i := range out {
		a, it := &out[i], &room[i]
		next := extendWord(upper, a.cost[0], bottlenecks[0])
		it.key[0], it.key[1] = next, extendWord(lower, a.cost[1], bottlenecks[1])
		it.node, it.arc, it.parent = a.head, a.index, parent
		lowest = min(lowest, next)
	}
	s.queue.offer(len(out), lowest)
}
