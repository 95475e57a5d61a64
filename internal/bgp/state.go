package bgp

// A State is what every router of an Instance has selected.
type State struct {
	Instance *Instance
	Best     []*Route // by router; nil where there is no route
	// Additional holds what has arrived over each session that carries more
	// than the best route.
	Additional map[SessionID][]*Route
}

// Arrivals returns the routes that the receiver of session s holds from it.
func (st *State) Arrivals(s SessionID) []*Route {
	session := st.Instance.Sessions[s]
	if session.Send != SendBest {
		return st.Additional[s]
	}
	if best := st.Best[session.From]; best != nil {
		if r := new(Route); st.Instance.Extend(s, best, r) {
			return []*Route{r}
		}
	}
	return nil
}

// Candidates returns all the routes that a router holds.
func (st *State) Candidates(at RouterID) []*Route {
	var candidates []*Route
	for _, r := range st.Instance.Own {
		if r.Router == at {
			candidates = append(candidates, r)
		}
	}
	for _, s := range st.Instance.In(at) {
		candidates = append(candidates, st.Arrivals(s)...)
	}
	return candidates
}

// Differences lists the routers that select another route in other.
func (st *State) Differences(other *State) []RouterID {
	var routers []RouterID
	for r, best := range st.Best {
		if !Same(best, other.Best[r]) {
			routers = append(routers, RouterID(r))
		}
	}
	return routers
}
