package bgp

import "slices"

// Select returns the route that a router takes from its candidates, given
// oldest first, while current is selected. With byAge, ties that the router
// leaves to age go to the current route or else the older; without, they go by
// router ID.
func (d *Decision) Select(candidates []*Route, current *Route, byAge bool) *Route {
	running := usable(candidates, current)
	var best *Route
	for _, r := range running {
		if !d.Pairwise && d.eliminated(r, running) {
			continue
		}
		if best == nil {
			best = r
			continue
		}
		switch o := d.Compare(r, best); {
		case byAge && o.Stage == AtAge:
			if Same(r, current) {
				best = r
			}
		case o.Order < 0:
			best = r
		}
	}
	return best
}

// Keeps reports whether some order of arrival lets a router with these
// candidates stay on best, which is one of them or nil.
func (d *Decision) Keeps(candidates []*Route, best *Route, byAge bool) bool {
	running := usable(candidates, best)
	if best == nil || !best.Usable(best) {
		return best == nil && len(running) == 0
	}
	if !d.Pairwise {
		return Same(d.Select(candidates, best, byAge), best)
	}
	// A scan can end on best exactly if a chain of wins leads from best to every other route.
	reached := []*Route{best}
	rest := slices.DeleteFunc(slices.Clone(running), func(r *Route) bool { return Same(r, best) })
	for i := 0; i < len(reached) && len(rest) > 0; i++ {
		rest = slices.DeleteFunc(rest, func(r *Route) bool {
			o := d.Compare(reached[i], r)
			wins := o.Order < 0 || i == 0 && byAge && o.Stage == AtAge
			if wins {
				reached = append(reached, r)
			}
			return wins
		})
	}
	return len(rest) == 0
}

// Offers returns the routes that a router with these candidates sends in the given mode.
func (d *Decision) Offers(mode Send, candidates []*Route, best *Route) []*Route {
	var offers []*Route
	running := usable(candidates, best)
	for _, r := range running {
		blocked := slices.ContainsFunc(running, func(rival *Route) bool { return d.Blocks(mode, rival, r) })
		if Same(r, best) || mode != SendBest && !blocked {
			offers = append(offers, r)
		}
	}
	return offers
}

// Blocks reports whether holding rival keeps a router from sending r as an additional path.
func (d *Decision) Blocks(mode Send, rival, r *Route) bool {
	switch mode {
	case SendBestPerAS:
		return d.SameNeighbour(rival, r) && d.Compare(rival, r).Order < 0
	case SendSurvivors:
		return d.Compare(rival, r).Eliminates()
	}
	return mode == SendBest
}

// Reason names the step at which the last rival of best fell, or "only route".
func (d *Decision) Reason(candidates []*Route, best *Route) string {
	running := usable(candidates, best)
	// Narrow the field as the process does, until best alone is left.
	var closest *Route
	for _, r := range running {
		if Same(r, best) {
			continue
		}
		if d.Compare(best, r).Stage > AtMED && d.eliminated(r, running) {
			continue
		}
		if closest == nil || d.Compare(r, closest).Order < 0 {
			closest = r
		}
	}
	if closest == nil {
		return "only route"
	}
	return d.Compare(best, closest).Step
}

func (d *Decision) eliminated(r *Route, rivals []*Route) bool {
	// Only a lower MED can eliminate a route that a scan would otherwise keep.
	if d.med(r) == 0 {
		return false
	}
	return slices.ContainsFunc(rivals, func(rival *Route) bool { return d.Compare(rival, r).Eliminates() })
}

func usable(candidates []*Route, best *Route) []*Route {
	unusable := func(r *Route) bool { return !r.Usable(best) }
	if !slices.ContainsFunc(candidates, unusable) {
		return candidates
	}
	return slices.DeleteFunc(slices.Clone(candidates), unusable)
}
