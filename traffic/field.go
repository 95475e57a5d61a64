package traffic

import (
	"slices"
)

// field is a header field as users name it. An address is one variable for each family.
type field struct {
	name  string
	kinds []kind
}

// fields are in the order in which they are printed.
var fields = []field{
	{"src", []kind{src4, src6}},
	{"dst", []kind{dst4, dst6}},
	{"proto", []kind{proto}},
	{"sport", []kind{sport}},
	{"dport", []kind{dport}},
	{"dscp", []kind{dscp}},
}

func findField(name string) (field, bool) {
	i := slices.IndexFunc(fields, func(f field) bool { return f.name == name })
	return fields[max(i, 0)], i >= 0
}

func (f field) isAddress() bool { return len(f.kinds) > 1 }

// span is the values of one variable from low to high, both included.
type span struct {
	kind      kind
	low, high value
}

// within returns the packets whose field lies in one of the spans, which may overlap.
func (f field) within(spans ...span) Predicate {
	spans = slices.SortedFunc(slices.Values(spans), func(a, b span) int { return a.low.compare(b.low) })
	first := spanNode(f.kinds[0], spans)
	if !f.isAddress() {
		return Predicate{first}
	}
	edges := appendEdge([]edge{{to: first}}, 0, edge{small(1), spanNode(f.kinds[1], spans)})
	return Predicate{makeNode(variable{kind: family}, edges)}
}

// spanNode tests for those of the sorted spans that are of one kind.
func spanNode(k kind, spans []span) *node {
	// The last edge rejects, from just after the highest value so far.
	edges := []edge{{to: nothing}}
	for _, s := range spans {
		last := &edges[len(edges)-1]
		switch {
		case s.kind != k || s.high.less(last.start):
			continue
		case last.start.less(s.low):
			edges = append(edges, edge{start: s.low})
		case len(edges) == 1:
			last.to = nil
		default:
			edges = edges[:len(edges)-1]
		}
		if s.high == k.highest() {
			break
		}
		edges = append(edges, edge{s.high.next(), nothing})
	}
	return makeNode(variable{kind: k}, edges)
}

// values returns the values that the field has in any packet of p, as maximal spans in rising order.
func (f field) values(p Predicate) []span {
	var all []span
	for familyIndex, k := range f.kinds {
		root := p.root
		if f.isAddress() && root != nil && root.kind == family {
			root = root.follow(small(uint64(familyIndex)))
		}
		all = append(all, project(root, k)...)
	}
	return all
}

func project(root *node, k kind) []span {
	var found []span
	seen := map[*node]bool{nothing: true}
	var visit func(*node)
	visit = func(n *node) {
		if seen[n] {
			return
		}
		seen[n] = true
		if n == nil || n.kind > k {
			found = append(found, span{kind: k, high: k.highest()})
			return
		}
		for i, e := range n.edges {
			if n.kind < k {
				visit(e.to)
			} else if e.to != nothing {
				found = append(found, span{k, e.start, n.end(i)})
			}
		}
	}
	visit(root)
	slices.SortFunc(found, func(a, b span) int { return a.low.compare(b.low) })
	var merged []span
	for _, s := range found {
		last := len(merged) - 1
		switch {
		case last < 0 || merged[last].high.less(s.low) && merged[last].high.next() != s.low:
			merged = append(merged, s)
		case merged[last].high.less(s.high):
			merged[last].high = s.high
		}
	}
	return merged
}

// enclose fills the gaps between sorted spans of one kind.
func enclose(spans []span) []span {
	var hulls []span
	for _, s := range spans {
		if last := len(hulls) - 1; last >= 0 && hulls[last].kind == s.kind {
			hulls[last].high = s.high
		} else {
			hulls = append(hulls, s)
		}
	}
	return hulls
}

func flagSet(name string) Predicate {
	return Predicate{makeNode(variable{flag, name}, []edge{{to: nothing}, {start: small(1)}})}
}
