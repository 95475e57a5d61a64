package pareto

import (
	"slices"

	"github.com/waymark-routing/waymark/traffic"
)

// approximate lets one path stand for several. Besides the cost of its own
// path, a label has an apex, as in A*pex (Zhang and others, 2022), and
//
//	(1) the path costs at most 1+ε times the apex in each sum, and no more in a bottleneck;
//	(2) for every flow and every path that allows it, some settled label at the
//	    path's end has that flow, and an apex that is nowhere above the path's cost.
//
// Adding an arc to both keeps (1), and gives (2) by induction on the path's
// length. A label absorbs another only if (1) holds for the minimum of their
// apexes, and only before it is extended. So errors never pile up, and together
// (1) and (2) are the guarantee. A loss L costs -ln(1-L), and L is concave in
// that, so the factor holds for L too. Flows are only ever intersected with the
// rules on the label's own path, so policy is never bent.
type approximate[F flowSet[F]] struct {
	*job
	policy  *policy[F]
	epsilon float64
	width   int

	labels  []label[F]
	apexes  []int64   // width for each label
	waiting [][]int32 // by node: the labels in the queue
	queue   heap
	settled [][]int32 // by node
	fronts  fronts[F] // of apexes

	steps steps
	costs []int64 // width for each step
}

type label[F any] struct {
	node  int32
	last  step  // of its path
	step  int32 // once settled
	flows F
}

func searchApproximately[F flowSet[F]](p *policy[F], j *job, epsilon float64) (*Table, error) {
	nodes, width := j.g.Nodes(), j.g.Width
	s := &approximate[F]{
		job: j, policy: p, epsilon: epsilon, width: width,
		waiting: make([][]int32, nodes), settled: make([][]int32, nodes), fronts: newFronts(nodes, width-1, p.all),
	}
	s.queue.less = s.before
	s.push(label[F]{node: j.from, last: step{none, none}, flows: p.all}, make([]int64, width))
	for len(s.queue.items) > 0 {
		index := s.queue.pop()
		l := &s.labels[index]
		if l.flows.Empty() {
			continue
		}
		if l.flows = s.unserved(l.node, s.apex(index), l.flows); l.flows.Empty() {
			continue
		}
		if j.watch.due() {
			if err := j.watch.check(s.bytes()); err != nil {
				return nil, err
			}
		}
		l.step = s.stepFor(l)
		s.absorb(index)
		s.settled[l.node] = append(s.settled[l.node], index)
		s.fronts.add(l.node, s.apex(index)[1:], l.flows)
		if l.node != j.to {
			s.expand(index)
		}
	}
	return s.table(), nil
}

func (s *approximate[F]) apex(label int32) []int64 { return s.apexes[int(label)*s.width:][:s.width] }
func (s *approximate[F]) cost(step int32) []int64  { return s.costs[int(step)*s.width:][:s.width] }

func (s *approximate[F]) bytes() int {
	return cap(s.labels)*(24+flowBytes[F]()) + 8*(cap(s.apexes)+int(s.steps.Len())+cap(s.costs)) + s.fronts.bytes
}

func (s *approximate[F]) before(a, b int32) bool {
	for metric := range s.width {
		x, y := s.apex(a)[metric]+s.lead(metric, s.labels[a].node), s.apex(b)[metric]+s.lead(metric, s.labels[b].node)
		if x != y {
			return x < y
		}
	}
	return a < b
}

func (s *approximate[F]) push(l label[F], apex []int64) {
	index := int32(len(s.labels))
	s.labels, s.apexes = append(s.labels, l), append(s.apexes, apex...)
	s.waiting[l.node] = append(s.waiting[l.node], index)
	s.queue.push(index)
}

// standsFor reports whether (1) holds for a cost and an apex.
func (s *approximate[F]) standsFor(cost, apex []int64) bool {
	for metric, c := range cost {
		if excess := c - apex[metric]; excess > 0 &&
			(s.g.Metrics[metric].Bottleneck() || float64(excess) > s.epsilon*float64(apex[metric])*(1-1e-12)) {
			return false
		}
	}
	return true
}

// unserved drops the flows for which (2) holds already, or for which a route to
// the destination stands for all that the label can become.
func (s *approximate[F]) unserved(node int32, apex []int64, flows F) F {
	flows = s.fronts.unserved(node, apex[1:], flows)
	if s.to == Everywhere {
		return flows
	}
	var estimates [maxWidth]int64
	for metric, c := range apex {
		estimates[metric] = s.estimate(c, metric, node)
	}
	for _, index := range slices.Backward(s.settled[s.to]) {
		if flows.Empty() {
			break
		}
		if s.standsFor(s.cost(s.labels[index].step), estimates[:]) {
			flows = s.takeOver(index, estimates[:s.width], flows)
		}
	}
	return flows
}

// stepFor records a label's path. An apex is lower than its path's cost, so a
// path can come back to a node undominated; the part before the loop then serves better.
func (s *approximate[F]) stepFor(l *label[F]) int32 {
	for earlier := l.last.parent; earlier > 0; earlier = s.steps.at(earlier).parent {
		if s.g.Arcs[s.steps.at(earlier).arc].Head == l.node {
			return earlier
		}
	}
	index := s.steps.Len()
	s.steps.Append(l.last)
	s.costs = append(s.costs, make([]int64, s.width)...)
	if index > 0 {
		s.extend(s.cost(index), s.cost(l.last.parent), l.last.arc)
	}
	return index
}

// absorb takes over from the labels that wait at the same node, where it can.
func (s *approximate[F]) absorb(index int32) {
	l := &s.labels[index]
	s.waiting[l.node] = slices.DeleteFunc(s.waiting[l.node], func(waiting int32) bool {
		other := &s.labels[waiting]
		if waiting == index || other.flows.Empty() {
			return true
		}
		if !s.standsFor(s.cost(l.step), s.apex(waiting)) {
			return false
		}
		other.flows = s.takeOver(index, s.apex(waiting), other.flows)
		return other.flows.Empty()
	})
}

// takeOver makes a label answer for its share of some flows at an apex, and returns the other flows.
func (s *approximate[F]) takeOver(index int32, apex []int64, flows F) F {
	rest := flows.AndNot(s.labels[index].flows)
	if rest != flows {
		for metric, own := range s.apex(index) {
			s.apex(index)[metric] = min(own, apex[metric])
		}
	}
	return rest
}

func (s *approximate[F]) expand(index int32) {
	l := s.labels[index]
	leaving := s.policy.leaving(l.flows, l.node, l.step == 0)
	apex := make([]int64, s.width)
	for arc, end := s.g.Out(l.node); arc < end; arc++ {
		if !s.follows(arc) {
			continue
		}
		head := s.g.Arcs[arc].Head
		s.extend(apex, s.apex(index), arc)
		if flows := s.unserved(head, apex, leaving.And(s.policy.allow[arc])); !flows.Empty() {
			s.push(label[F]{node: head, last: step{arc, l.step}, flows: flows}, apex)
		}
	}
}

// table keeps as routes only the labels that no kept one stands for.
func (s *approximate[F]) table() *Table {
	served := map[int32]traffic.Predicate{}
	first, routes := make([]int32, len(s.settled)+1), []int32{}
	for node, labels := range s.settled {
		if s.isRoute(int32(node)) {
			for _, l := range s.thin(labels) {
				flows := s.policy.predicate(l.flows)
				if more, twice := served[l.step]; twice {
					flows = flows.Or(more)
				} else {
					routes = append(routes, l.step)
				}
				served[l.step] = flows
			}
		}
		first[node+1] = int32(len(routes))
	}
	t := &Table{steps: s.steps, routes: len(routes), traffic: func(step int32) traffic.Predicate { return served[step] }}
	t.index.Do(func() { t.index.first, t.index.steps = first, routes })
	return t
}

// thin returns the labels of one node that are needed, in the order of their paths' costs.
func (s *approximate[F]) thin(labels []int32) []label[F] {
	slices.SortStableFunc(labels, func(a, b int32) int { return slices.Compare(s.cost(s.labels[a].step), s.cost(s.labels[b].step)) })
	var kept []label[F]
	for _, index := range labels {
		l := s.labels[index]
		for i := len(kept) - 1; i >= 0 && !l.flows.Empty(); i-- {
			if s.standsFor(s.cost(kept[i].step), s.apex(index)) {
				l.flows = l.flows.AndNot(kept[i].flows)
			}
		}
		if !l.flows.Empty() {
			kept = append(kept, l)
		}
	}
	return kept
}
