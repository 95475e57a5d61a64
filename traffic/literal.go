package traffic

import (
	"cmp"
	"slices"
	"strings"
)

// literal is a name or a test of one field, or the negation of either.
type literal struct {
	text    string // without its "not"
	negated bool
	matches Predicate
	cost    int // the effort of reading it
}

// A name is cheap however long it is: it is the user's own word.
const (
	nameCost = 4
	testCost = 6
	itemCost = 2
	notCost  = 1
)

func namedLiteral(name string, p Predicate) literal {
	return literal{text: name, matches: p, cost: nameCost}
}

func (l literal) not() literal {
	l.negated, l.matches = !l.negated, l.matches.Not()
	if l.negated {
		l.cost += notCost
	} else {
		l.cost -= notCost
	}
	return l
}

// opposites are comparisons that negate each other.
var opposites = map[string]string{"==": "!=", "<=": ">", ">=": "<"}

func (l literal) String() string {
	if !l.negated {
		return l.text
	}
	words := strings.SplitN(l.text, " ", 3)
	if len(words) == 1 {
		return "not " + l.text
	}
	if opposite, ok := opposites[words[1]]; ok {
		return words[0] + " " + opposite + " " + words[2]
	}
	return "not (" + l.text + ")"
}

// literal tests the field for maximal spans.
func (f field) literal(spans []span) literal {
	var items []string
	for _, s := range spans {
		items = append(items, s.items()...)
	}
	test := "in [" + strings.Join(items, ", ") + "]"
	if len(items) == 1 {
		switch s := spans[0]; {
		case s.low == s.high:
			test = "== " + items[0]
		case !f.isAddress() && s.low == value{}:
			test = "<= " + formatValue(s.kind, s.high)
		case !f.isAddress() && s.high == s.kind.highest():
			test = ">= " + formatValue(s.kind, s.low)
		default:
			test = "in " + items[0]
		}
	}
	return literal{text: f.name + " " + test, matches: f.within(spans...), cost: listCost(spans)}
}

func listCost(spans []span) int {
	cost := testCost
	for _, s := range spans {
		items := 1
		if s.kind.isIPv4() || s.kind.isIPv6() {
			// Users write prefixes: a range of addresses is a last resort.
			items = cmp.Or(len(s.prefixes()), 5)
		}
		cost += items * itemCost
	}
	return cost
}

// separate returns a cheap test of the field that all packets of wanted pass
// and all packets of unwanted fail, as far as the field tells them apart.
func (f field) separate(wanted, unwanted Predicate) literal {
	bad := f.values(unwanted)
	allowed := f.within(bad...).Not()
	needed := f.within(f.values(wanted)...).And(allowed)
	narrowest := f.values(needed)
	widest := slices.DeleteFunc(f.values(allowed), func(s span) bool {
		_, holdsOne := slices.BinarySearchFunc(narrowest, s, func(inner, outer span) int {
			if inner.kind == outer.kind && !inner.low.less(outer.low) {
				return max(inner.low.compare(outer.high), 0)
			}
			return cmp.Or(cmp.Compare(inner.kind, outer.kind), -1)
		})
		return !holdsOne
	})
	cheaper := func(a, b []span) []span {
		if listCost(b) < listCost(a) {
			return b
		}
		return a
	}
	in, out := cheaper(narrowest, widest), cheaper(bad, f.values(needed.Not()))
	if listCost(out) < listCost(in) {
		return f.literal(out).not()
	}
	return f.literal(in)
}

// cube is a conjunction of literals.
type cube []literal

func (c cube) matches() Predicate {
	p := All()
	for _, l := range c {
		p = p.And(l.matches)
	}
	return p
}

func (c cube) cost() int {
	sum := 0
	for _, l := range c {
		sum += l.cost
	}
	return sum
}

// needed returns which of the sets are needed, earlier ones least, so that
// their intersection stays clear of unwanted.
func needed(sets []Predicate, unwanted Predicate) []bool {
	later := make([]Predicate, len(sets)+1)
	for i, p := range slices.Backward(sets) {
		later[i] = p.And(later[i+1])
	}
	keep := make([]bool, len(sets))
	for i, p := range sets {
		if keep[i] = later[i+1].Overlaps(unwanted); keep[i] {
			unwanted = unwanted.And(p)
		}
	}
	return keep
}

// String puts names before tests, and among each, what holds before what does not.
func (c cube) String() string {
	rank := func(l literal) int {
		r := 2 * min(strings.Count(l.text, " "), 1)
		if l.negated {
			r++
		}
		return r
	}
	var texts []string
	for _, l := range slices.SortedStableFunc(slices.Values(c), func(a, b literal) int { return rank(a) - rank(b) }) {
		texts = append(texts, l.String())
	}
	return strings.Join(texts, " and ")
}
