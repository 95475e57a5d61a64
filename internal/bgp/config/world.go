package config

import (
	"context"
	"fmt"
	"maps"
	"net/netip"
	"slices"
	"sync"

	"github.com/waymark-routing/waymark/internal/bgp"
	"github.com/waymark-routing/waymark/internal/bgp/config/device"
	"github.com/waymark-routing/waymark/internal/bgp/config/underlay"
	"github.com/waymark-routing/waymark/internal/bgp/stable"
)

// A world is the network while some links are down: its routing tables and the
// sessions that come up. Several goroutines may use it at once.
type world struct {
	*Network
	tables     *underlay.Tables
	learned    map[netip.Prefix]underlay.ByRouter // the BGP routes that are in the tables
	meshes     [2]*mesh
	refused    map[*device.Peer]*refusal
	downDoubts []bgp.Doubt // about the refusals
	hops       []hops      // by speaker

	// shaky has the prefixes that next hops or sessions may rest on, and that
	// are not known to settle, with the routers that need them.
	shaky    map[netip.Prefix]audience
	restless map[netip.Prefix]bool // those of them that changed in every round
	outcomes sync.Map              // class to *outcome
}

// worlds keeps the worlds that have been built, as long as there is room.
type worlds struct {
	mu    sync.Mutex
	built map[string]*world
	size  int
}

// maxWorldsSize bounds the kept worlds, in sessions and entries of routing tables: about 300 MB.
const maxWorldsSize = 600_000

// maxRounds bounds how long a chain of routes that resolve one another may be.
const maxRounds = 16

func (n *Network) world(ctx context.Context, down []int) (*world, error) {
	key := fmt.Sprint(slices.Sorted(slices.Values(down)))
	n.worlds.mu.Lock()
	w := n.worlds.built[key]
	n.worlds.mu.Unlock()
	if w != nil {
		return w, nil
	}
	w, err := n.settle(ctx, down)
	if err != nil {
		return nil, err
	}
	n.worlds.mu.Lock()
	defer n.worlds.mu.Unlock()
	if n.worlds.built == nil {
		n.worlds.built = map[string]*world{}
	}
	if n.worlds.size < maxWorldsSize {
		n.worlds.built[key] = w
		n.worlds.size += len(w.meshes[0].sessions) + len(w.meshes[1].sessions) + len(n.speakers)*len(n.speakers)/4 + 16
	}
	return w, nil
}

// settle builds a world as routers do from a cold start. Next hops and sessions
// can rest on BGP's own routes, so it solves the prefixes that they need,
// installs those, and goes round until nothing changes.
func (n *Network) settle(ctx context.Context, down []int) (*world, error) {
	var failed []*underlay.Segment
	for _, link := range down {
		failed = append(failed, n.links[link])
	}
	w := n.build(failed, nil)
	support := w.support()
	for round := 1; len(support) > 0; round++ {
		learned, shaky, err := w.solveSupport(ctx, support)
		if err != nil {
			return nil, err
		}
		restless := map[netip.Prefix]bool{}
		for prefix, needers := range support {
			if !maps.Equal(learned[prefix], w.learned[prefix]) {
				restless[prefix], shaky[prefix] = true, needers
			}
		}
		if len(restless) == 0 || round == maxRounds {
			if w.shaky, w.restless = shaky, restless; len(shaky) > 0 {
				w.outcomes.Clear()
			}
			break
		}
		w = n.build(failed, learned)
	}
	return w, ctx.Err()
}

func (n *Network) build(failed []*underlay.Segment, learned map[netip.Prefix]underlay.ByRouter) *world {
	w := &world{Network: n, tables: n.plant.Tables(failed, learned), learned: learned, hops: make([]hops, len(n.speakers))}
	peerings := w.connect()
	w.downDoubts = w.doubtRefusals()
	w.meshes = [2]*mesh{w.mesh(peerings, device.IPv4), w.mesh(peerings, device.IPv6)}
	return w
}

// solveSupport returns the routes that get installed for some prefixes.
func (w *world) solveSupport(ctx context.Context, support map[netip.Prefix]audience) (
	learned map[netip.Prefix]underlay.ByRouter, shaky map[netip.Prefix]audience, err error) {
	learned, shaky = map[netip.Prefix]underlay.ByRouter{}, map[netip.Prefix]audience{}
	for prefix, needers := range support {
		states, settled, err := w.solve(ctx, w.classOf[prefix])
		if err != nil {
			return nil, nil, err
		}
		routes := w.installed(prefix, states[0])
		if !settled || slices.ContainsFunc(states[1:], func(state *bgp.State) bool {
			others := w.installed(prefix, state)
			return slices.ContainsFunc(w.speakers, func(s *speaker) bool { return needers.has(s) && others[s.router] != routes[s.router] })
		}) {
			shaky[prefix] = needers
		}
		// Once a router in need uses such a route, its packets depend on those of all others.
		if slices.ContainsFunc(w.speakers, func(s *speaker) bool {
			return needers.has(s) && routes[s.router].Protocol != 0
		}) {
			learned[prefix] = routes
		}
	}
	return learned, shaky, nil
}

// installed returns the learned routes of a state that win their place in a routing table.
func (w *world) installed(prefix netip.Prefix, state *bgp.State) underlay.ByRouter {
	routes, family := underlay.ByRouter{}, device.FamilyOf(prefix.Addr())
	for id, best := range state.Best {
		s := w.speakers[id]
		if best == nil || best.Learned.Own() || s.absent() {
			continue
		}
		r := underlay.Route{
			Protocol: device.FromBGP, Via: best.NextHop, Metric: best.MED, Internal: best.Learned != bgp.External,
			Distance: learnedDistance(&s.BGP.Families[family], best.Learned),
		}
		if underlay.IsLinkLocal(r.Via) && best.Session >= 0 {
			r.Port = w.meshes[family].sessions[best.Session].to.port
		}
		if rival, ok := w.tables.Route(s.router, prefix); !ok || r.Distance < rival.Distance || rival.Recycled {
			routes[s.router] = r
		}
	}
	return routes
}

// solve returns a stable state of a class, which is empty if it has none, and
// then any that ties between additional paths allow in its place. It reports
// whether the routers are sure to reach one of these.
func (w *world) solve(ctx context.Context, class int) (states []*bgp.State, settled bool, err error) {
	in, err := w.instance(ctx, class)
	if err != nil {
		return nil, false, err
	}
	result, err := stable.Solve(ctx, in)
	if err != nil {
		return nil, false, err
	}
	if len(result.States) == 0 {
		return []*bgp.State{{Instance: in, Best: make([]*bgp.Route, len(in.Routers))}}, false, nil
	}
	if states, err = result.Outcomes(); states == nil {
		return result.States[:1], false, err
	}
	return states, len(in.Doubts) == 0, nil
}

// An outcome is what the routes of other prefixes need to know of a class.
type outcome struct {
	held         map[*speaker][]bgp.Attrs // at the routers that aggregate it or watch it for a default route
	settled      bool
	variesOrigin bool // its routes may differ in ORIGIN
}

func (w *world) outcome(ctx context.Context, class int) (*outcome, error) {
	if o, ok := w.outcomes.Load(class); ok {
		return o.(*outcome), nil
	}
	states, settled, err := w.solve(ctx, class)
	if err != nil {
		return nil, err
	}
	own := states[0].Instance.Own
	o := &outcome{held: map[*speaker][]bgp.Attrs{}, settled: settled,
		variesOrigin: w.needs.setsOrigin || slices.ContainsFunc(own, func(r *bgp.Route) bool { return r.Origin != own[0].Origin })}
	for _, s := range slices.AppendSeq(slices.Clone(w.needs.watchers), maps.Keys(w.aggregatesOver(w.classes[class][0]))) {
		o.held[s] = s.holdings(states[0])
		for _, state := range states[1:] {
			o.settled = o.settled && slices.EqualFunc(o.held[s], s.holdings(state), alike)
		}
	}
	w.outcomes.Store(class, o)
	return o, nil
}

// holdings returns the routes that a router sums up: in FRR all its paths, and in IOS only the best.
func (s *speaker) holdings(state *bgp.State) (held []bgp.Attrs) {
	best := state.Best[s.id]
	for _, r := range state.Candidates(s.id) {
		if r.Usable(best) && (s.Dialect != device.IOS || bgp.Same(r, best)) {
			held = append(held, r.Attrs)
		}
	}
	return held
}

// alike reports whether two routes look the same to an aggregate and to a route-map.
func alike(a, b bgp.Attrs) bool {
	return slices.Equal(a.Path.Hops(), b.Path.Hops()) && a.Communities == b.Communities && a.Extra == b.Extra &&
		a.Origin == b.Origin && a.MED == b.MED && a.LocalPref == b.LocalPref && a.NextHop == b.NextHop
}
