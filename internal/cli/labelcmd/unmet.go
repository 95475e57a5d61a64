package labelcmd

import (
	"fmt"
	"net/netip"
	"strings"
	"sync"

	"github.com/waymark-routing/waymark/internal/cli/command"
	"github.com/waymark-routing/waymark/internal/graph"
	"github.com/waymark-routing/waymark/internal/label"
	"github.com/waymark-routing/waymark/network"
	"github.com/waymark-routing/waymark/traffic"
)

// warnOfUnmetNeeds reports whether there are any.
func warnOfUnmetNeeds(run *command.Run, g *graph.Graph, tables []*label.Table) bool {
	const mostWarnings = 20
	addressed := sync.OnceValue(func() []traffic.Predicate { return addressedTo(g.Net) })
	count := 0
	for _, t := range tables {
		for _, u := range t.Unmet {
			// A need for one destination's addresses says nothing about the others.
			if !u.Traffic.Overlaps(addressed()[u.To]) {
				continue
			}
			if count++; count <= mostWarnings {
				run.Warnf("%s drops '%s' for %s: no route meets its need %s", g.Name(t.Node),
					g.Net.Vocabulary.Format(u.Traffic), g.Name(u.To), describe(g.Net, g.Net.Nodes[t.Node].Needs[u.Need]))
			}
		}
	}
	if count > mostWarnings {
		run.Warnf("and %d more", count-mostWarnings)
	}
	return count > 0
}

// addressedTo returns the traffic for each node: to its prefixes or, if it has none, to nobody else's.
func addressedTo(n *network.Network) []traffic.Predicate {
	addressed, unclaimed := make([]traffic.Predicate, len(n.Nodes)), traffic.All()
	for i, node := range n.Nodes {
		addressed[i] = towards(node.Prefixes)
		unclaimed = unclaimed.AndNot(addressed[i])
	}
	for i := range addressed {
		if addressed[i].Empty() {
			addressed[i] = unclaimed
		}
	}
	return addressed
}

func towards(prefixes []netip.Prefix) traffic.Predicate {
	all := traffic.None()
	for _, prefix := range prefixes {
		if p, err := traffic.Parse(fmt.Sprint("dst in ", prefix)); err == nil {
			all = all.Or(p)
		}
	}
	return all
}

func describe(n *network.Network, need network.Need) string {
	var parts []string
	for _, bound := range need.Require {
		parts = append(parts, n.FormatBound(bound))
	}
	for _, node := range need.Avoid {
		parts = append(parts, "avoid "+n.Nodes[node].Name)
	}
	return "(" + strings.Join(parts, ", ") + ")"
}
