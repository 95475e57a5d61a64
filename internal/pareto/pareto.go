// Package pareto finds routes that no other route beats, under policy.
//
// All searches set labels in the lexicographic order of their costs, after
// Smith's thesis (chapter 3). A label that comes later cannot dominate an
// earlier one, so each is final once it is settled. Four engines share that plan:
//
//   - packed.go, for up to four metrics of 30 bits and one kind of traffic, is tuned for speed;
//   - onecost.go, for one metric and up to 64 kinds of traffic, is too;
//   - general.go takes any metrics and any policy;
//   - approximate.go trades exactness for size, within a proved factor.
//
// [Finder] answers a single request without building a table.
package pareto

import (
	"cmp"
	"context"
	"errors"
	"sync"

	"github.com/waymark-routing/waymark/internal/graph"
	"github.com/waymark-routing/waymark/traffic"
)

// Options choose the routes of a table. The zero value asks for all of them.
type Options struct {
	// Only, if set, keeps to the links and nodes that allow all of this traffic.
	Only *traffic.Predicate
	// Usable takes arcs away.
	Usable graph.Mask
	// Epsilon, if positive, keeps for each exact route one that is within a factor 1+Epsilon of it.
	Epsilon float64
	// AgreeOnTies makes all sources choose alike among equal paths, at some cost in
	// time, so that the remainder of a route is nearly always a route of the next hop.
	AgreeOnTies bool
	// Memory is the budget in bytes; 0 is [DefaultMemory].
	Memory int
}

// Everywhere is the destination that asks for a whole table.
const Everywhere = none

// Solver computes tables on one graph. It is safe for concurrent use.
type Solver struct {
	g       *graph.Graph
	options Options
	rules   []traffic.Predicate // none if all traffic is treated alike
	uniform traffic.Predicate   // the traffic of every route, if there are no rules

	atoms    func() *policy[atomSet]
	diagrams func() *policy[traffic.Predicate]
	packing  func() packer

	// Parallel searches get a share of the budget each, and take turns at needing more.
	threads int
	large   sync.Mutex
}

// NewSolver prepares for up to threads searches at a time.
func NewSolver(g *graph.Graph, options Options, threads int) *Solver {
	s := &Solver{g: g, options: options, threads: max(threads, 1)}
	s.options.Memory = cmp.Or(options.Memory, DefaultMemory)
	if options.Only != nil {
		s.uniform = *options.Only
	} else {
		s.rules = rules(g)
	}
	s.atoms = sync.OnceValue(func() *policy[atomSet] {
		if len(s.rules) == 0 {
			return uniformPolicy(g, s.uniform)
		}
		return atomPolicy(g, s.rules)
	})
	s.diagrams = sync.OnceValue(func() *policy[traffic.Predicate] { return diagramPolicy(g) })
	s.packing = sync.OnceValue(func() packer { return newPacker(g) })
	return s
}

// job is one search.
type job struct {
	g        *graph.Graph
	from, to int32
	usable   graph.Mask
	toGo     [][]int64 // by metric and node, if there is one destination
	watch    watch
	agree    bool // see Options.AgreeOnTies
}

// Table returns the routes from one node to another, or to [Everywhere]. For
// every flow, an exact table has one route for each cost vector that is not
// dominated among the paths which allow that flow. The number of routes can be
// exponential in the number of nodes; past the budget, the error is [ErrMemory].
func (s *Solver) Table(ctx context.Context, from, to int32) (*Table, error) {
	j := job{g: s.g, from: from, to: to, usable: s.usable(from), agree: s.options.AgreeOnTies}
	if to != Everywhere {
		j.toGo = distancesTo(s.g, to, j.usable, Order(s.g, 0))
	}
	j.watch = newWatch(ctx, s.options.Memory/s.threads)
	t, err := s.search(&j)
	if errors.Is(err, ErrMemory) && s.threads > 1 {
		s.large.Lock()
		defer s.large.Unlock()
		j.watch = newWatch(ctx, s.options.Memory)
		t, err = s.search(&j)
	}
	if err != nil {
		return nil, err
	}
	t.Graph, t.From, t.to = s.g, from, to
	return t, nil
}

func (s *Solver) usable(from int32) graph.Mask {
	if s.options.Only == nil {
		return s.options.Usable
	}
	mask := s.g.Usable(from, *s.options.Only)
	for arc, usable := range s.options.Usable {
		mask[arc] = mask[arc] && usable
	}
	return mask
}

func (s *Solver) search(j *job) (*Table, error) {
	if j.from == j.to || j.to != Everywhere && j.toGo[0][j.from] == graph.Infinite {
		t := &Table{}
		t.steps.Append(step{none, none})
		return t, nil
	}
	if len(s.rules) == 0 && s.options.Epsilon == 0 && s.packing() != nil {
		t, err := s.packing().search(j)
		if err == nil {
			t.traffic = func(int32) traffic.Predicate { return s.uniform }
		}
		if !errors.Is(err, errTooWide) {
			return t, err
		}
	}
	switch atoms := s.atoms(); {
	case atoms == nil:
		return searchUnder(s.diagrams(), j, s.options.Epsilon)
	case s.g.Width == 1:
		return searchOneCost(atoms, j) // one metric has no front to thin
	default:
		return searchUnder(atoms, j, s.options.Epsilon)
	}
}

func searchUnder[F flowSet[F]](p *policy[F], j *job, epsilon float64) (*Table, error) {
	if epsilon > 0 {
		return searchApproximately(p, j, epsilon)
	}
	return searchGenerally(p, j)
}

// isRoute reports whether a label at a node is a route that was asked for.
func (j *job) isRoute(node int32) bool {
	return node != j.from && (j.to == Everywhere || node == j.to)
}

// tieOf returns the order of a job's equal items, or nil for any.
func tieOf[K key](j *job) func(a, b item[K]) int {
	if !j.agree {
		return nil
	}
	return func(a, b item[K]) int { return byLastLink(j.g, a, b) }
}

func byLastLink[K key](g *graph.Graph, a, b item[K]) int {
	return cmp.Or(cmp.Compare(g.Arcs[a.arc].Link, g.Arcs[b.arc].Link), cmp.Compare(a.parent, b.parent))
}

// follows reports whether the search has any use for an arc.
func (j *job) follows(arc int32) bool {
	return j.usable.Allows(arc) && (j.toGo == nil || j.toGo[0][j.g.Arcs[arc].Head] < graph.Infinite)
}

// extend writes the cost of a path with one more arc.
func (j *job) extend(cost, before []int64, arc int32) {
	for metric := range cost {
		cost[metric] = j.g.Metrics[metric].Extend(before[metric], j.g.Cost(arc, metric))
	}
}

// estimate returns the least cost with which a path that has reached a node can end.
func (j *job) estimate(cost int64, metric int, node int32) int64 {
	if j.toGo == nil {
		return cost
	}
	return j.g.Metrics[metric].Extend(cost, j.toGo[metric][node])
}

// lead returns how far a node's labels are put back in the queue in one metric.
// That is A*'s estimate for a sum, and nothing for a bottleneck, where the
// estimate would blur the order of the labels at one node.
func (j *job) lead(metric int, node int32) int64 {
	if j.toGo == nil || j.g.Metrics[metric].Bottleneck() {
		return 0
	}
	return j.toGo[metric][node]
}
