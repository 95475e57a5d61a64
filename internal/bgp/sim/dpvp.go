package sim

import (
	"slices"

	"github.com/waymark-routing/waymark/internal/bgp"
)

// Provoke tries the oscillation of Suchara's Lemma 2.8.2. Each of the given
// routes in turn is passed to its router, and then withdrawn; the routers that
// they belong to otherwise tell each other nothing, and all other sessions carry the truth.
//
// DPVP lets a router announce any route that it holds, or none, only while its
// own choice keeps changing. So the run is nil unless it ends in a cycle in
// which all those routers change.
func (m *Machine) Provoke(routes []*bgp.Route) (*Run, error) {
	run, coy := m.begin(), map[bgp.RouterID]bool{}
	for _, r := range routes {
		coy[r.Router] = true
	}
	muted := func(s bgp.SessionID) bool {
		session := m.in.Sessions[s]
		return coy[session.From] && coy[session.To] && session.Send == bgp.SendBest
	}
	err := m.repeat(func() (bool, uint64) {
		m.turns(muted)
		for _, r := range routes {
			hops := m.push(r, coy, muted)
			for _, hop := range hops {
				if muted(hop.Session) {
					m.tell(hop.Session, nil)
				} else {
					m.deliver(Update, hop.Router, hop.Session, m.truth(hop.Session))
				}
			}
		}
		return true, 0
	})
	if err != nil || run.Ending != Cycled {
		return nil, err
	}
	changes := run.Loop().Changes()
	for v := range coy {
		if changes[v] == 0 {
			return nil, nil
		}
	}
	return run, nil
}

// push passes a route along its path, from the first coy router on. It returns the hops.
func (m *Machine) push(route *bgp.Route, coy map[bgp.RouterID]bool, muted func(bgp.SessionID) bool) []*bgp.Route {
	var hops []*bgp.Route
	length := 0
	for r := route; r.Parent != nil && m.nodes[r.Parent.Router].inside; r = r.Parent {
		if hops = append(hops, r); coy[r.Parent.Router] {
			length = len(hops)
		}
	}
	hops = hops[:length]
	slices.Reverse(hops)
	for _, hop := range hops {
		m.choose(Step{Kind: Reconsider, Router: hop.Parent.Router})
		if !muted(hop.Session) {
			m.deliver(Update, hop.Router, hop.Session, m.truth(hop.Session))
		} else if bgp.Has(m.nodes[hop.Parent.Router].held, hop.Parent) {
			m.tell(hop.Session, hop.Parent)
		}
	}
	return hops
}

// tell makes the sender of a session announce a route, or withdraw, whatever it has selected.
func (m *Machine) tell(s bgp.SessionID, route *bgp.Route) {
	kind, routes := Transient, m.extend(s, route)
	if sameRoutes(routes, m.truth(s)) {
		kind = Update
	}
	m.deliver(kind, m.in.Sessions[s].To, s, routes)
}

// Stale runs DPVP with the slow timing of Suchara 2.6.1. After each change of
// its route a router waits until the others are quiet, announces its previous
// route, waits again and corrects itself, k times over.
func (m *Machine) Stale(k int) (*Run, error) {
	run := m.begin()
	selected := map[bgp.RouterID]*bgp.Route{}
	for _, best := range run.Start {
		selected[best.Router] = best
	}
	return run, m.stale(k, 0, selected)
}

// stale lets the routers settle. Then each that has changed since the given step lapses, the last first.
func (m *Machine) stale(k, first int, selected map[bgp.RouterID]*bgp.Route) error {
	if err := m.quieten(); err != nil || m.run.Ending != Settled {
		return err
	}
	type change struct {
		router   bgp.RouterID
		previous *bgp.Route
	}
	var changes []change
	for _, step := range m.run.Steps[first:] {
		if step.Changed {
			changes = append(changes, change{step.Router, selected[step.Router]})
			selected[step.Router] = step.Best
		}
	}
	for _, c := range slices.Backward(changes) {
		for i := range 2 * k {
			if len(m.run.Steps) > MaxSteps {
				m.run.Ending = Exhausted
				return nil
			}
			first := len(m.run.Steps)
			for _, s := range m.in.Out(c.router) {
				if session := m.in.Sessions[s]; !m.nodes[session.To].inside || session.Send != bgp.SendBest {
					continue
				}
				if i%2 == 0 {
					m.tell(s, c.previous)
				} else {
					m.tell(s, m.nodes[c.router].best)
				}
			}
			if len(m.run.Steps) == first && i == 0 {
				break
			}
			if err := m.stale(k, first, selected); err != nil || m.run.Ending != Settled {
				return err
			}
		}
	}
	return nil
}
