package pareto

import (
	"github.com/waymark-routing/waymark/internal/bulk"
	"github.com/waymark-routing/waymark/internal/graph"
)

type fourCostItem = item[[2]uint64]

// fourCosts settles labels of three or four costs.
type fourCosts struct {
	queue  queue[[2]uint64]
	fronts columnFronts
	steps  int // of the last search, as a guess for the next
}

func newFourCosts(g *graph.Graph) *fourCosts {
	s := &fourCosts{fronts: columnFronts{nodes: make([]columns, g.Nodes())}, steps: g.Nodes()}
	s.queue.sift = s.sift
	return s
}

func (s *fourCosts) sift(kept, items []fourCostItem) []fourCostItem {
	for i := range items {
		if it := &items[i]; !s.fronts.dominated(it.node, it.key) {
			kept = append(kept, *it)
		}
	}
	return kept
}

func (s *fourCosts) settle(j *job, arcs *packedArcs[[2]uint64]) (steps []step, arrivals int, err error) {
	fronts, q := &s.fronts, &s.queue
	fronts.reset()
	steps = bulk.Make[step](s.steps + s.steps/4)[:0]
	q.reset(fourCostItem{arcs.start, j.from, none, none}, arcs.largest, laneBits)
	for it, ok := q.pop(); ok; it, ok = q.pop() {
		if arrivals > 0 && fronts.dominated(j.to, it.key) || !fronts.add(it.node, it.key) {
			continue
		}
		if (it.key[0]|it.key[1])&tooWide != 0 {
			return nil, 0, errTooWide
		}
		if j.watch.due() {
			if err := j.watch.check(8*len(steps) + q.bytes() + fronts.bytes()); err != nil {
				return nil, 0, err
			}
		}
		parent := int32(len(steps))
		steps = bulk.Append(steps, step{it.arc, it.parent})
		if it.node == j.to {
			arrivals++
			continue
		}
		out := arcs.out(it.node)
		for i := range out {
			a := &out[i]
			next := [2]uint64{
				extendWord(it.key[0], a.cost[0], arcs.bottlenecks[0]),
				extendWord(it.key[1], a.cost[1], arcs.bottlenecks[1]),
			}
			if !fronts.dominated(a.head, next) {
				q.push(fourCostItem{next, a.head, a.index, parent})
			}
		}
	}
	s.steps = len(steps)
	return steps, arrivals, nil
}
