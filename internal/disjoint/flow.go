package disjoint

import (
	"context"
	"maps"
	"slices"

	"github.com/waymark-routing/waymark/internal/graph"
	"github.com/waymark-routing/waymark/network"
)

// relax asks only for paths that share no cable, and perhaps no node, which a
// minimum-cost flow finds. That settles the search if the cheapest flow is a
// solution, if there is no flow, or if even the cheapest costs more than all
// the paths together may.
func (s *search) relax(ctx context.Context) (solution []graph.Path, settled bool) {
	q := s.legs[0].to.query
	arcs := s.promisingArcs()
	for _, metric := range s.sums() {
		paths, err := s.cheapestPaths(ctx, arcs, metric)
		if err != nil {
			return nil, false // the next search reports it
		}
		if paths == nil || s.exceeds(paths, metric, q.Limits[metric]) {
			return nil, true
		}
		tooLong := slices.ContainsFunc(paths, func(path graph.Path) bool { return !s.g.Within(path, q.Limits) })
		if !tooLong && len(s.conflicts(paths)) == 0 {
			return paths, true
		}
	}
	return nil, false
}

// sums lists the additive metrics to try: the most preferred, and those with a limit.
func (s *search) sums() []int {
	q := s.legs[0].to.query
	var sums []int
	additive := func(metric int) bool { return !s.g.Metrics[metric].Bottleneck() }
	if i := slices.IndexFunc(q.Order, additive); i >= 0 {
		sums = append(sums, q.Order[i])
	}
	for metric, limit := range q.Limits {
		if limit < graph.Infinite && additive(metric) && !slices.Contains(sums, metric) {
			sums = append(sums, metric)
		}
	}
	if sums == nil {
		hops, _ := s.g.Metric(network.Hops) // always there
		return []int{hops}
	}
	return sums
}

// promisingArcs returns the arcs that some path could use without passing a limit.
func (s *search) promisingArcs() []int32 {
	promising := make(graph.Mask, len(s.g.Arcs))
	for i, leg := range s.legs {
		if s.hasEarlierTwin(i) {
			continue
		}
		q, mask := leg.to.query, s.maskOf(i)
		for arc := range int32(len(mask)) {
			mask[arc] = mask[arc] && q.Usable.Allows(arc) && s.g.Within(graph.Path{arc}, q.Limits)
		}
		for metric, limit := range q.Limits {
			if limit < graph.Infinite && !s.g.Metrics[metric].Bottleneck() {
				s.dropDetours(mask, leg, metric)
			}
		}
		for arc, usable := range mask {
			promising[arc] = promising[arc] || usable
		}
	}
	var arcs []int32
	for arc, usable := range promising {
		if usable {
			arcs = append(arcs, int32(arc))
		}
	}
	return arcs
}

// dropDetours takes away each arc over which even the shortest way is too long.
func (s *search) dropDetours(mask graph.Mask, leg leg, metric int) {
	limit := leg.to.query.Limits[metric]
	forward, backward := newResidual(s.g.Nodes()), newResidual(s.g.Nodes())
	for i, a := range s.g.Arcs {
		if mask[i] {
			forward.add(a.Tail, a.Head, 1, s.g.Cost(int32(i), metric))
			backward.add(a.Head, a.Tail, 1, s.g.Cost(int32(i), metric))
		}
	}
	before, _ := forward.distances(leg.from, none)
	after, _ := backward.distances(leg.to.query.To, none)
	for i, a := range s.g.Arcs {
		mask[i] = mask[i] && before[a.Tail]+after[a.Head] <= limit-s.g.Cost(int32(i), metric)
	}
}

// exceeds reports whether the paths' mean cost is above a limit.
func (s *search) exceeds(paths []graph.Path, metric int, limit int64) bool {
	var total int64
	for _, path := range paths {
		total += s.g.PathCost(path, metric)
	}
	return total > 0 && (total-1)/int64(len(paths)) >= limit
}

// cheapestPaths is Suurballe's method: successive shortest paths in the
// residual graph. It returns nil if too few disjoint paths exist.
func (s *search) cheapestPaths(ctx context.Context, arcs []int32, metric int) ([]graph.Path, error) {
	// Node v is entered at 2v and left at 2v+1. Edge 2i stands for arcs[i].
	r := newResidual(2 * s.g.Nodes())
	for _, arc := range arcs {
		r.add(2*s.g.Arcs[arc].Tail+1, 2*s.g.Arcs[arc].Head, 1, s.g.Cost(arc, metric))
	}
	throughNode := int32(len(s.legs))
	if s.by == network.ByNode {
		throughNode = 1
	}
	for v := range int32(s.g.Nodes()) {
		r.add(2*v, 2*v+1, throughNode, 0)
	}
	for _, leg := range s.legs {
		if err := ctx.Err(); err != nil || !r.augment(2*leg.from+1, 2*leg.to.query.To) {
			return nil, err
		}
	}
	// Flow both ways on one cable cancels out.
	carrier := map[int32]int32{}
	for i, arc := range arcs {
		if r.edges[2*i].room > 0 {
			continue
		}
		cable := s.holds[arc][0]
		if _, opposed := carrier[cable]; opposed {
			delete(carrier, cable)
		} else {
			carrier[cable] = arc
		}
	}
	return s.decompose(slices.Sorted(maps.Values(carrier))), nil
}

// decompose splits a flow into simple paths, dropping its cycles.
func (s *search) decompose(arcs []int32) []graph.Path {
	leaving := map[int32][]int32{}
	for _, a := range arcs {
		leaving[s.g.Arcs[a].Tail] = append(leaving[s.g.Arcs[a].Tail], a)
	}
	paths := make([]graph.Path, len(s.legs))
	for i, leg := range s.legs {
		var path graph.Path
		reached := map[int32]int{leg.from: 0} // the length of path at each of its nodes
		for v := leg.from; v != leg.to.query.To; {
			a := leaving[v][0]
			leaving[v], v = leaving[v][1:], s.g.Arcs[a].Head
			length, loop := reached[v]
			if !loop {
				path = append(path, a)
				reached[v] = len(path)
				continue
			}
			for _, dropped := range path[length:] {
				delete(reached, s.g.Arcs[dropped].Head)
			}
			path = path[:length]
		}
		paths[i] = path
	}
	return paths
}
