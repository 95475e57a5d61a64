package asgraph

import (
	"errors"
	"fmt"
	"slices"
)

// The largest graph that New accepts: about 50 times the Internet of 2025.
const (
	MaxASes  = 4_000_000
	MaxLinks = 30_000_000
)

// A ConflictError says that two links join the same ASes in different ways.
type ConflictError struct {
	First, Second int // positions among the links given to New
	links         [2]Link
}

func (e *ConflictError) Error() string {
	first, second := e.links[0], e.links[1]
	if first.agrees(second) {
		return fmt.Sprintf("the link between %v and %v is listed with two different costs", first.A, first.B)
	}
	return fmt.Sprintf("%v and %v are listed with two different relationships: %s, but also %s",
		first.A, first.B, first.describe(), second.describe())
}

func (l Link) describe() string {
	switch {
	case l.Sibling:
		return "they are siblings"
	case l.Role == Peer:
		return "they are peers"
	case l.Role == Provider:
		l.A, l.B = l.B, l.A
	}
	return fmt.Sprintf("%v is the provider of %v", l.A, l.B)
}

// lowFirst gives the same link, seen from its lower ASN.
func (l Link) lowFirst() Link {
	if l.A > l.B {
		l.A, l.B, l.Role = l.B, l.A, l.Role.Reverse()
	}
	return l
}

// agrees reports whether two links between the same ASes state the same relationship.
func (l Link) agrees(other Link) bool {
	return l.lowFirst().Role == other.lowFirst().Role && l.Sibling == other.Sibling
}

// New builds the graph of the given links, in time about linear in their number. A link may be
// repeated, from either end; two that disagree give a *ConflictError. Either all links have a
// cost or none has.
func New(links []Link) (*Graph, error) {
	if len(links) == 0 {
		return nil, errors.New("the graph has no links")
	}
	if len(links) > MaxLinks {
		return nil, fmt.Errorf("the graph has more than %d links", MaxLinks)
	}
	for _, l := range links {
		if l.A == l.B {
			return nil, fmt.Errorf("%v is linked to itself", l.A)
		}
		if (l.Cost == 0) != (links[0].Cost == 0) {
			return nil, errors.New("only some links have a cost")
		}
	}
	asns, ends, err := number(links)
	if err != nil {
		return nil, err
	}
	g := &Graph{asns: asns}
	g.fill(links, ends)
	if pair, found := g.pairInTwoRoles(); found {
		return nil, conflict(links, g.asns[pair[0]], g.asns[pair[1]])
	}
	if err := g.markSiblings(links, ends); err != nil {
		return nil, err
	}
	if err := g.setCosts(links, ends); err != nil {
		return nil, err
	}
	return g, nil
}

// fill sorts the links into neighbour lists by counting. CAIDA's files come in an order that
// leaves the lists ascending, so the sort at the end seldom has work.
func (g *Graph) fill(links []Link, ends [][2]int32) {
	next := make([]int32, roleCount*len(g.asns)+1)
	for i, l := range links {
		next[roleCount*ends[i][0]+int32(l.Role)+1]++
		next[roleCount*ends[i][1]+int32(l.Role.Reverse())+1]++
	}
	for list := 1; list < len(next); list++ {
		next[list] += next[list-1]
	}
	all := make([]int32, 2*len(links))
	for i, l := range links {
		u, v := ends[i][0], ends[i][1]
		atU, atV := &next[roleCount*u+int32(l.Role)], &next[roleCount*v+int32(l.Role.Reverse())]
		all[*atU], all[*atV] = v, u
		*atU++
		*atV++
	}
	// Each list now ends at next[list]. Drop the repeats, and turn the ends into starts.
	var from, kept int32
	for list, end := range next[:len(next)-1] {
		neighbours := all[from:end]
		if !strictlyAscending(neighbours) {
			slices.Sort(neighbours)
			neighbours = slices.Compact(neighbours)
		}
		if kept < from {
			copy(all[kept:], neighbours)
		}
		next[list], from, kept = kept, end, kept+int32(len(neighbours))
	}
	next[len(next)-1] = kept
	g.start, g.neighbours = next, all[:kept]
}

func strictlyAscending(list []int32) bool {
	for i := 1; i < len(list); i++ {
		if list[i-1] >= list[i] {
			return false
		}
	}
	return true
}

func (g *Graph) pairInTwoRoles() ([2]int32, bool) {
	seenFrom := make([]int32, g.Len())
	for u := range int32(g.Len()) {
		for _, v := range g.Adjacent(u) {
			if seenFrom[v] == u+1 {
				return [2]int32{u, v}, true
			}
			seenFrom[v] = u + 1
		}
	}
	return [2]int32{}, false
}

func (g *Graph) markSiblings(links []Link, ends [][2]int32) error {
	siblings := map[[2]int32]bool{}
	for i, l := range links {
		if !l.Sibling {
			continue
		}
		if pair := ordered(ends[i][0], ends[i][1]); !siblings[pair] {
			siblings[pair] = true
			g.siblings = append(g.siblings, pair)
		}
	}
	if len(siblings) == 0 {
		return nil
	}
	for i, l := range links {
		if l.Role == Peer && !l.Sibling && siblings[ordered(ends[i][0], ends[i][1])] {
			return conflict(links, l.A, l.B)
		}
	}
	slices.SortFunc(g.siblings, func(a, b [2]int32) int { return slices.Compare(a[:], b[:]) })
	return nil
}

func (g *Graph) setCosts(links []Link, ends [][2]int32) error {
	if links[0].Cost == 0 {
		return nil
	}
	g.costs = make([]uint32, len(g.neighbours))
	for i, l := range links {
		atU, _, _ := g.slot(ends[i][0], ends[i][1])
		atV, _, _ := g.slot(ends[i][1], ends[i][0])
		if old := g.costs[atU]; old != 0 && old != l.Cost {
			return conflict(links, l.A, l.B)
		}
		g.costs[atU], g.costs[atV] = l.Cost, l.Cost
	}
	return nil
}

// conflict finds the first two links between a and b that differ. There must be two.
func conflict(links []Link, a, b ASN) error {
	joins := func(l Link) bool { return l.A == a && l.B == b || l.A == b && l.B == a }
	first := slices.IndexFunc(links, joins)
	second := slices.IndexFunc(links, func(l Link) bool { return joins(l) && l.lowFirst() != links[first].lowFirst() })
	return &ConflictError{First: first, Second: second, links: [2]Link{links[first], links[second]}}
}
