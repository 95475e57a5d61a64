package binding

import (
	"maps"
	"slices"
)

// Receive handles news from the neighbour across an attached link. It reports
// false if it refused a request, which only a new session would repeat.
func (t *Table) Receive(link string, asks []Ask, grants []Grant) bool {
	n, refused := t.neighbors[link], t.refused
	for _, a := range asks {
		if a.Wanted {
			t.asked(n, a.Path)
		} else {
			t.released(n, a.Path)
		}
	}
	for _, g := range grants {
		if r := n.requests[g.Path]; r != nil && (g.Label == None || g.Label >= firstLabel) {
			r.label = g.Label
			for _, e := range r.users {
				t.update(e)
			}
		}
	}
	if len(asks)+len(grants) > 0 {
		t.revision++
	}
	return t.refused == refused
}

func (t *Table) asked(n *neighbor, p Path) {
	e := t.entries[p]
	fresh := e == nil
	if fresh {
		e = newEntry(p)
	}
	if !slices.Contains(e.askers, n) {
		if len(e.Branches) == 0 || n.spent+e.cost() > askBudget || fresh && !n.churn.allow(t.clock) {
			t.refused++
			return
		}
		if fresh {
			t.add(e)
		}
		n.spent += e.cost()
		e.askers = append(e.askers, n)
		t.update(e)
	}
	// Even None is worth saying: an answer to an earlier request may have crossed
	// its release, and left the neighbour with a label that is now retired.
	n.grant(e)
}

func (t *Table) released(n *neighbor, p Path) {
	if e := t.entries[p]; e != nil && slices.Contains(e.askers, n) {
		n.spent -= e.cost()
		e.askers = without(e.askers, n)
		delete(n.grants, p)
		t.update(e)
	}
}

func (n *neighbor) grant(e *Entry) {
	n.grants[e.Path] = None
	if e.ready {
		n.grants[e.Path] = e.Label
	}
}

// use notes that e needs the neighbour's label for p. The neighbour may be nil.
func (n *neighbor) use(p Path, e *Entry) {
	if n == nil || p == Arrived {
		return
	}
	r := n.requests[p]
	if r == nil {
		_, unsentRelease := n.asks[p]
		r = &request{told: unsentRelease}
		n.requests[p] = r
		n.asks[p] = true
	}
	r.users = append(r.users, e)
}

// release undoes use.
func (n *neighbor) release(p Path, e *Entry) {
	if n == nil || p == Arrived {
		return
	}
	r := n.requests[p]
	if r.users = without(r.users, e); len(r.users) > 0 {
		return
	}
	delete(n.requests, p)
	delete(n.asks, p)
	if r.told {
		n.asks[p] = false
	}
}

// Owes reports whether anything waits to be sent over link.
func (t *Table) Owes(link string) bool {
	n := t.neighbors[link]
	return n != nil && len(n.asks)+len(n.grants) > 0
}

// Take returns news to send over link, stopping once it passes budget bytes.
func (t *Table) Take(link string, budget int) (asks []Ask, grants []Grant) {
	const framing = 6 // a length and a label, as varints
	n := t.neighbors[link]
	for _, p := range slices.Sorted(maps.Keys(n.grants)) {
		if budget <= 0 {
			break
		}
		grants = append(grants, Grant{p, n.grants[p]})
		delete(n.grants, p)
		budget -= len(p) + framing
	}
	for _, p := range slices.Sorted(maps.Keys(n.asks)) {
		if budget <= 0 {
			break
		}
		asks = append(asks, Ask{p, n.asks[p]})
		if n.asks[p] {
			n.requests[p].told = true
		}
		delete(n.asks, p)
		budget -= len(p) + framing
	}
	return asks, grants
}
