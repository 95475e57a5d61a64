package intent

import (
	"context"
	"fmt"
	"slices"
	"sync"

	"github.com/waymark-routing/waymark/internal/disjoint"
	"github.com/waymark-routing/waymark/internal/graph"
	"github.com/waymark-routing/waymark/internal/pareto"
	"github.com/waymark-routing/waymark/network"
	"github.com/waymark-routing/waymark/traffic"
)

// verifier is what all jobs share, and none changes.
type verifier struct {
	g       *graph.Graph
	options Options
	every   []int32 // node
	solvers [network.BySRLG + 1]func() *disjoint.Solver

	risks  *disjoint.Risks
	arcsOf [][]int32 // by risk: what its failure takes down

	rules []rule
}

// rule is a distinct predicate, and where it applies.
type rule struct {
	allows traffic.Predicate
	arcs   []int32 // those of links that have it
	nodes  []int32 // those that have it for transit
}

func newVerifier(g *graph.Graph, options Options) *verifier {
	v := &verifier{g: g, options: options, risks: disjoint.NewRisks(g.Net)}
	for by := range v.solvers {
		v.solvers[by] = sync.OnceValue(func() *disjoint.Solver { return disjoint.NewSolver(g, network.Disjointness(by)) })
	}
	index := map[traffic.Predicate]int{}
	ruleFor := func(p traffic.Predicate) *rule {
		if _, known := index[p]; !known {
			index[p], v.rules = len(v.rules), append(v.rules, rule{allows: p})
		}
		return &v.rules[index[p]]
	}
	v.arcsOf = make([][]int32, v.risks.Len())
	for arc := range int32(len(g.Arcs)) {
		r := ruleFor(g.Link(arc).Allow)
		r.arcs = append(r.arcs, arc)
		for _, risk := range v.threats(arc) {
			v.arcsOf[risk] = append(v.arcsOf[risk], arc)
		}
	}
	for node := range int32(g.Nodes()) {
		r := ruleFor(g.Net.Nodes[node].Transit)
		r.nodes, v.every = append(r.nodes, node), append(v.every, node)
	}
	return v
}

// threats returns the failures worth trying against an arc. Its cable alone is
// not one if a group can fail instead, which does at least as much harm.
func (v *verifier) threats(arc int32) []int32 {
	risks := v.risks.Of(v.g.Arcs[arc].Link)
	if v.options.Groups && len(risks) > 1 {
		return risks[1:]
	}
	return risks[:1]
}

// nodes returns the ends of an intent.
func (v *verifier) nodes(list []int) []int32 {
	if list == nil {
		return v.every
	}
	return indexes(list)
}

func indexes(list []int) []int32 {
	nodes := make([]int32, len(list))
	for i, node := range list {
		nodes[i] = int32(node)
	}
	return nodes
}

// usable returns the arcs whose rules pass a test, for a path from a node that avoids others.
func (v *verifier) usable(from int32, avoid []int, passes func(traffic.Predicate) bool) graph.Mask {
	mask := slices.Repeat(graph.Mask{true}, len(v.g.Arcs))
	for _, r := range v.rules {
		if r.allows == traffic.All() || passes(r.allows) {
			continue
		}
		takeAway(mask, r.arcs)
		for _, node := range r.nodes {
			if first, end := v.g.Out(node); node != from {
				clear(mask[first:end])
			}
		}
	}
	for _, node := range avoid {
		takeAway(mask, v.g.In(int32(node)))
	}
	return mask
}

func (v *verifier) usableBy(packet traffic.Packet, from int32, avoid []int) graph.Mask {
	return v.usable(from, avoid, func(p traffic.Predicate) bool { return p.Matches(packet) })
}

func takeAway(mask graph.Mask, arcs []int32) {
	for _, arc := range arcs {
		mask[arc] = false
	}
}

// demand is the part of an intent's traffic, between two nodes, that one need of the source governs.
type demand struct {
	intent   *network.Intent
	from, to int32
	flows    traffic.Predicate
	need     network.Need // zero if there is none
}

// bounds returns those of the intent, and those of the need that add something.
func (v *verifier) bounds(d demand) []network.Bound {
	bounds := slices.Clone(d.intent.Require)
	for _, b := range d.need.Require {
		before, _ := v.g.Limits(bounds...)
		if after, err := v.g.Limits(append(bounds, b)...); err != nil || !slices.Equal(before, after) {
			bounds = append(bounds, b)
		}
	}
	return bounds
}

// demands splits an intent's traffic by the source's needs. Isolation ignores
// them: it must not rest on the good will of the sender.
func (v *verifier) demands(intent *network.Intent, from, to int32) []demand {
	var demands []demand
	rest := intent.Traffic
	for _, need := range v.g.Net.Nodes[from].Needs {
		if flows := rest.And(need.Traffic); !flows.Empty() && !intent.Unreachable {
			demands, rest = append(demands, demand{intent, from, to, flows, need}), rest.AndNot(flows)
		}
	}
	if !rest.Empty() {
		demands = append(demands, demand{intent: intent, from: from, to: to, flows: rest})
	}
	return demands
}

// destination keeps what the sources of one job can share.
type destination struct {
	*verifier
	scope    traffic.Predicate              // the intent's traffic
	targets  map[string]*disjoint.Target    // by their bounds
	arrivals map[string][]traffic.Predicate // by the nodes kept out
}

// run returns the first breach of a job's intent, or nil.
func (v *verifier) run(ctx context.Context, j *job) (*Result, error) {
	intent := &v.g.Net.Intents[j.index]
	dest := &destination{v, intent.Traffic, map[string]*disjoint.Target{}, map[string][]traffic.Predicate{}}
	for _, from := range v.nodes(intent.From) {
		if from == j.to {
			continue
		}
		for _, d := range v.demands(intent, from, j.to) {
			if breach, err := dest.check(ctx, d, j.failures); breach != nil || err != nil {
				return breach, err
			}
		}
	}
	return nil, nil
}

func (dest *destination) check(ctx context.Context, d demand, failures int) (*Result, error) {
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	if failures == 0 {
		if breach, err := dest.findForbiddenPath(ctx, d); breach != nil || err != nil || d.intent.Unreachable {
			return breach, err
		}
	}
	return dest.findOutage(ctx, d, failures)
}

func (dest *destination) target(to int32, bounds []network.Bound) (*disjoint.Target, error) {
	key := fmt.Sprint(bounds)
	if dest.targets[key] == nil {
		limits, err := dest.g.Limits(bounds...)
		if err != nil {
			return nil, err
		}
		dest.targets[key] = disjoint.NewTarget(dest.g, pareto.Query{To: to, Limits: limits})
	}
	return dest.targets[key], nil
}
