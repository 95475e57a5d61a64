package hijack

import (
	"github.com/waymark-routing/waymark/internal/asgraph"
)

// A wave is one prefix in each of 64 trials: who announces it, who drops it, and once it has
// spread, the routes of the core.
type wave struct {
	seeds []seed
	rows  []row // beside the core
	// filters are by the role of the sender, then by node.filter. Unless filtered, all let
	// everything through.
	filters    [3][]filter
	filtered   bool
	exceptions []exception
}

// A seed is an AS's own announcement in one trial.
type seed struct {
	as    int32
	lane  uint8
	route byte
}

// An exception is a core AS that treats one trial differently: its filter there is ANDed with these.
type exception struct {
	at        int32
	lane      uint8
	good, bad byte
}

// reset empties the wave. With signatures, those who do not adopt strip them.
func (w *wave) reset(signatures bool) {
	w.seeds, w.exceptions, w.filtered = w.seeds[:0], w.exceptions[:0], signatures
	var shared [sharedFilters]filter
	for lane := range lanes {
		keep := byte(0xff)
		shared[adopter].good[lane], shared[adopter].bad[lane] = keep, keep
		if signatures {
			keep &^= signedBit
		}
		shared[bystander].good[lane], shared[bystander].bad[lane] = keep, keep
	}
	for role := range w.filters {
		w.filters[role] = append(w.filters[role][:0], shared[:]...)
	}
}

// announce has an AS export a path of so many links, its own included.
func (w *wave) announce(lane int, u int32, hops int, flags byte) {
	w.seeds = append(w.seeds, seed{as: u, lane: uint8(lane), route: byte(maxHops+1-hops)*hop | flags})
}

// refuse has the adopters of one trial drop the attackers' routes from the given neighbours.
func (w *wave) refuse(lane int, from RoleSet) {
	for role := range w.filters {
		if from.Has(asgraph.Role(role)) {
			w.filters[role][adopter].bad[lane], w.filtered = 0, true
		}
	}
}

func (w *wave) except(lane int, at int32, good, bad byte) {
	w.exceptions, w.filtered = append(w.exceptions, exception{at, uint8(lane), good, bad}), true
}

func (w *wave) filtersFrom(sender asgraph.Role) []filter {
	if !w.filtered {
		return nil
	}
	return w.filters[sender]
}

// A spreader spreads waves over the core.
type spreader struct {
	kernels
	*layout
	deployment
	summit   summit
	up, held []row // beside the summit
	slack    row
}

// spread routes the core. held is its routes for the sub-prefix, if there is one.
func (s *spreader) spread(w *wave, held []row) {
	restore := s.applyExceptions(w)
	defer restore()
	s.summit.find(s.layout, s.deployment.core, w.seeds)
	s.climb(w, held)

	w.rows = zeroed(w.rows, len(s.coreAS))
	offer := push{dst: w.rows, filterOf: s.filterOf, filters: w.filtersFrom(asgraph.Peer)}
	for _, i := range s.summit.byASN {
		if at := s.summit.places[i]; at >= 0 {
			offer.src, offer.to = &s.up[i], s.peers[s.peersAt[at]:s.peersAt[at+1]]
			s.push(&offer)
		}
	}
	for i, at := range s.summit.places {
		if at >= 0 {
			w.rows[at].overwrite(&s.up[i])
		}
	}
	s.pull(&pull{
		dst: w.rows, nodes: s.deployment.core, from: s.providers, src: w.rows,
		own: w.rows, held: held, filters: w.filtersFrom(asgraph.Provider), slack: &s.slack,
	})
}

// overwrite takes the routes of other, in the trials where it has one.
func (r *row) overwrite(other *row) {
	for at := 0; at < lanes; at += 8 {
		w := other.word(at)
		r.setWord(at, choose(nonzero(w), w, r.word(at)))
	}
}

// applyExceptions gives each exceptional AS a filter of its own, until restore is called.
func (s *spreader) applyExceptions(w *wave) (restore func()) {
	core := s.deployment.core
	for _, e := range w.exceptions {
		n := &core[e.at]
		if n.filter < sharedFilters {
			for role, filters := range w.filters {
				w.filters[role] = append(filters, filters[n.filter])
			}
			s.setFilter(e.at, int32(len(w.filters[0])-1))
		}
		for _, filters := range w.filters {
			filters[n.filter].good[e.lane] &= e.good
			filters[n.filter].bad[e.lane] &= e.bad
		}
	}
	return func() {
		for _, e := range w.exceptions {
			s.setFilter(e.at, int32(s.populations[adopter].coreWeights[e.at]))
		}
	}
}

// climb computes the own and customer routes of the summit.
func (s *spreader) climb(w *wave, held []row) {
	s.up = zeroed(s.up, len(s.summit.places))
	for _, seed := range w.seeds {
		s.up[s.summit.slot[seed.as]][seed.lane] = seed.route
	}
	job := pull{
		dst: s.up, nodes: s.summit.nodes, from: s.summit.customers, src: s.up,
		own: s.up, filters: w.filtersFrom(asgraph.Customer), slack: &s.slack,
	}
	if held != nil {
		s.held = zeroed(s.held, len(s.up))
		for i, at := range s.summit.places {
			if at >= 0 {
				s.held[i] = held[at]
			}
		}
		job.held = s.held
	}
	s.pull(&job)
}
