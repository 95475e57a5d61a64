// Package multicast finds a cheap tree from a source to receivers, such that
// no receiver's path uses more than a limit of any resource (delay, say).
//
// This is the constrained Steiner arborescence problem, which is NP-hard. With
// two or more limits it is hard even to tell whether a tree exists: receivers
// may each have a path, and yet need different ways into a node that they
// share. A [Result] says which of its claims are proved. Effort is counted in
// steps, so results do not depend on the machine.
package multicast

import (
	"cmp"
	"context"
	"slices"
)

// A Problem is a directed graph with nodes 0 to Nodes-1, and a group on it.
type Problem struct {
	Nodes     int
	Arcs      []Arc
	Limits    []int64 // one per resource
	Source    int
	Receivers []int // distinct, not the source; earlier ones win when not all can be served
}

// An Arc is a way from one node to another. Sums over arcs must stay below 2^61.
type Arc struct {
	From, To int
	Cost     int64   // positive; paid once, however many receivers share the arc
	Use      []int64 // of each resource, not negative; adds up along a path
}

// A Result is a tree.
type Result struct {
	// Paths has for each receiver the arcs from the source to it, or nil if no
	// tree serves it together with the earlier receivers that are served.
	Paths [][]int
	// Undecided marks the receivers whose nil path is not proved, because the search gave up.
	Undecided []bool
	// Cheapest is set if it is proved that no tree for the served receivers costs less.
	Cheapest bool
}

// Steps that each kind of search may take. Each budget lasts some tenths of a second at most.
const (
	subsetSteps      = 20_000_000
	feasibilitySteps = 1_000_000
	polishSteps      = 200_000
	graftSteps       = 20_000_000
)

// solver holds what all trees of a problem share.
type solver struct {
	Problem
	ctx      context.Context
	in, out  [][]int   // arcs by node
	least    [][]int64 // by resource and node: the least use from the source
	shortest [][]int   // parent arcs of the shortest-path tree of each resource, then of cost
	distance []int64   // by node: the least cost from the source
}

// Solve finds a tree. With at most one limit it serves every receiver that has
// a path within it. The tree costs no more than the tree of cheapest paths
// whenever that keeps the limits.
func Solve(ctx context.Context, p Problem) (Result, error) {
	s := newSolver(ctx, p)
	result := Result{Paths: make([][]int, len(p.Receivers)), Undecided: make([]bool, len(p.Receivers))}
	served := slices.DeleteFunc(slices.Clone(p.Receivers), func(r int) bool { return !s.inReach(r, nil, s.Limits) })
	best := s.unconstrainedOptimum(served)
	result.Cheapest = best != nil
	if best == nil {
		if best = s.heuristic(served); best == nil {
			best, served = s.admit(result.Undecided)
			best.improve()
		}
		cheaper, complete := s.exhaust(served, best.cost(), polishSteps, false)
		best, result.Cheapest = cmp.Or(cheaper, best), complete
	}
	if err := ctx.Err(); err != nil {
		return Result{}, err
	}
	for i, r := range p.Receivers {
		if best.receives[r] {
			result.Paths[i] = best.path(r)
		}
	}
	return result, nil
}

func newSolver(ctx context.Context, p Problem) *solver {
	s := &solver{Problem: p, ctx: ctx, in: make([][]int, p.Nodes), out: make([][]int, p.Nodes)}
	for i, a := range p.Arcs {
		if a.To != p.Source && a.To != a.From {
			s.in[a.To], s.out[a.From] = append(s.in[a.To], i), append(s.out[a.From], i)
		}
	}
	for k := range p.Limits {
		least, parents := s.fromSource(func(a *Arc) int64 { return a.Use[k] })
		s.least, s.shortest = append(s.least, least), append(s.shortest, parents)
	}
	distance, parents := s.fromSource(arcCost)
	s.distance, s.shortest = distance, append(s.shortest, parents)
	return s
}

// inReach reports whether, taking each resource alone, the source can reach node
// and then spend rest (nil is nothing) within limits.
func (s *solver) inReach(node int, rest, limits []int64) bool {
	for k, limit := range limits {
		if rest != nil {
			limit -= rest[k]
		}
		if s.least[k][node] > limit {
			return false
		}
	}
	return s.distance[node] < infinite
}

// heuristic returns the cheapest of several improved trees, or nil if none serves all receivers.
func (s *solver) heuristic(receivers []int) *tree {
	var trees []*tree
	for _, parents := range s.shortest {
		trees = append(trees, s.treeOf(parents, receivers))
	}
	nearFirst := slices.Clone(receivers)
	slices.SortStableFunc(nearFirst, func(a, b int) int { return cmp.Compare(s.distance[a], s.distance[b]) })
	trees = append(trees, s.grow(nearFirst))
	slices.Reverse(nearFirst)
	trees = append(trees, s.grow(nearFirst))

	var best *tree
	for _, t := range trees {
		if t == nil {
			continue
		}
		if t.improve(); best == nil || t.cost() < best.cost() {
			best = t
		}
	}
	return best
}

// admit takes the receivers in order, and keeps each that can be served with those kept so far.
func (s *solver) admit(undecided []bool) (t *tree, served []int) {
	t = s.newTree()
	for i, r := range s.Receivers {
		if !s.inReach(r, nil, s.Limits) {
			continue
		}
		if !t.join(r) {
			// The newcomer goes first: it is the one that the others must make way for.
			rebuilt, complete := s.exhaust(append([]int{r}, served...), infinite, feasibilitySteps, true)
			if rebuilt == nil {
				undecided[i] = !complete
				continue
			}
			t = rebuilt
		}
		served = append(served, r)
	}
	return t, served
}
