package bgpcmd

import (
	"fmt"
	"net/netip"
	"slices"
	"strings"

	"github.com/waymark-routing/waymark/internal/input"
)

// A class is prefixes that every policy treats alike.
type class struct {
	index    int // among the network's classes
	prefixes []string
}

func (c class) String() string {
	const named = 3
	if len(c.prefixes) <= named {
		return strings.Join(c.prefixes, ", ")
	}
	return fmt.Sprintf("%s and %d more prefixes", c.prefixes[0], len(c.prefixes)-1)
}

// selectClasses returns all classes, or just the prefix that --prefix names.
func selectClasses(all [][]string, wanted string) ([]class, error) {
	var classes []class
	if wanted = strings.TrimSpace(wanted); wanted == "" {
		for i, prefixes := range all {
			classes = append(classes, class{i, prefixes})
		}
		return classes, nil
	}
	exact, _ := netip.ParsePrefix(wanted)
	address, _ := netip.ParseAddr(wanted)
	longest := -1
	for i, prefixes := range all {
		for _, name := range prefixes {
			p, err := netip.ParsePrefix(name)
			if name == wanted || err == nil && p == exact.Masked() {
				return []class{{i, []string{name}}}, nil
			}
			if p.Contains(address) && p.Bits() > longest {
				classes, longest = []class{{i, []string{name}}}, p.Bits()
			}
		}
	}
	if classes == nil {
		return nil, input.Unknown("prefix", wanted, slices.Concat(all...))
	}
	return classes, nil
}

// A member is one prefix, with the place of its class in a list.
type member struct {
	prefix string
	class  int
	parsed netip.Prefix
}

// members lists the prefixes of classes in order of address. Those that are only names come first.
func members(classes []class) []member {
	var list []member
	for i, c := range classes {
		for _, prefix := range c.prefixes {
			parsed, _ := netip.ParsePrefix(prefix)
			list = append(list, member{prefix, i, parsed})
		}
	}
	slices.SortStableFunc(list, func(a, b member) int { return a.parsed.Compare(b.parsed) })
	return list
}
