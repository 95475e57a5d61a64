package netfile

import (
	"fmt"
	"net/netip"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/waymark-routing/waymark/network"
	"github.com/waymark-routing/waymark/traffic"
)

// formatYAML writes one node, link or intent a line, as people do.
func formatYAML(n *network.Network) string {
	var b strings.Builder
	b.WriteString(formatHeader(n))
	section(&b, "nodes", n.Nodes, func(node network.Node) string { return scalar(node.Name) + ": " + nodeEntry(n, node) })
	section(&b, "links", n.Links, func(l network.Link) string { return "- " + linkEntry(n, l) })
	section(&b, "intents", n.Intents, func(intent network.Intent) string { return "- " + intentEntry(n, intent) })
	return b.String()
}

// formatHeader writes the version, metrics, flags and classes.
func formatHeader(n *network.Network) string {
	var b strings.Builder
	fmt.Fprintf(&b, "version: %d\n", version)
	section(&b, "metrics", n.Metrics, func(m network.Metric) string {
		entry := mapping{n: n}
		entry.text("combine", m.Combine.String())
		entry.text("unit", m.Unit)
		return scalar(m.Name) + ": " + entry.String()
	})
	if flags := n.Vocabulary.Flags(); len(flags) > 0 {
		fmt.Fprintf(&b, "flags: [%s]\n", strings.Join(each(flags, scalar), ", "))
	}
	section(&b, "classes", n.Vocabulary.Classes(), func(c traffic.Class) string { return scalar(c.Name) + ": " + scalar(c.Definition) })
	return b.String()
}

func section[T any](b *strings.Builder, name string, items []T, line func(T) string) {
	if len(items) > 0 {
		b.WriteString(name + ":\n")
	}
	for _, item := range items {
		b.WriteString("  " + line(item) + "\n")
	}
}

func nodeEntry(n *network.Network, node network.Node) string {
	entry := mapping{n: n}
	entry.list("prefixes", each(node.Prefixes, netip.Prefix.String))
	entry.list("groups", each(node.Groups, netip.Addr.String))
	if p := node.Position; p != nil {
		entry.add("lat", decimal(p.Lat))
		entry.add("lon", decimal(p.Lon))
	}
	entry.predicate("transit", node.Transit)
	needs := each(node.Needs, func(need network.Need) string {
		entry := mapping{n: n}
		entry.predicate("traffic", need.Traffic)
		entry.list("require", each(need.Require, n.FormatBound))
		entry.text("optimize", need.Optimize)
		entry.nodes("avoid", need.Avoid)
		return entry.String()
	})
	if len(needs) > 0 {
		entry.add("needs", "["+strings.Join(needs, ", ")+"]")
	}
	return entry.String()
}

func linkEntry(n *network.Network, l network.Link) string {
	entry := mapping{n: n}
	entry.text("from", n.Nodes[l.From].Name)
	entry.text("to", n.Nodes[l.To].Name)
	for i, m := range n.Metrics {
		entry.add(scalar(m.Name), decimal(l.Values[i]))
	}
	if l.OneWay {
		entry.add("oneway", "true")
	}
	entry.predicate("allow", l.Allow)
	entry.list("srlg", l.SRLG)
	entry.text("name", l.Name)
	return entry.String()
}

func intentEntry(n *network.Network, intent network.Intent) string {
	entry := mapping{n: n}
	entry.text("name", intent.Name)
	entry.ends("from", intent.From)
	entry.ends("to", intent.To)
	entry.predicate("traffic", intent.Traffic)
	entry.list("require", each(intent.Require, n.FormatBound))
	if intent.Disjoint > 0 {
		entry.add("disjoint", strconv.Itoa(intent.Disjoint))
		if intent.DisjointBy != network.ByLink {
			entry.text("disjoint_by", intent.DisjointBy.String())
		}
	}
	if intent.Unreachable {
		entry.add("unreachable", "true")
	}
	entry.nodes("through", intent.Through)
	entry.nodes("never_through", intent.Avoid)
	return entry.String()
}

// mapping builds "{key: value, ...}", and leaves out values that say nothing.
type mapping struct {
	n     *network.Network
	pairs []string
}

func (m *mapping) String() string { return "{" + strings.Join(m.pairs, ", ") + "}" }

func (m *mapping) add(key, yaml string) { m.pairs = append(m.pairs, key+": "+yaml) }

func (m *mapping) text(key, text string) {
	if text != "" {
		m.add(key, scalar(text))
	}
}

func (m *mapping) list(key string, texts []string) {
	if len(texts) > 0 {
		m.add(key, "["+strings.Join(each(texts, scalar), ", ")+"]")
	}
}

func (m *mapping) predicate(key string, p traffic.Predicate) {
	if p != traffic.All() {
		m.text(key, m.n.Vocabulary.Format(p))
	}
}

func (m *mapping) nodes(key string, nodes []int) {
	m.list(key, each(nodes, func(node int) string { return m.n.Nodes[node].Name }))
}

func (m *mapping) ends(key string, nodes []int) {
	if m.nodes(key, nodes); len(nodes) == 0 {
		m.text(key, everyNode)
	}
}

func each[T any](items []T, format func(T) string) []string {
	texts := make([]string, len(items))
	for i, item := range items {
		texts[i] = format(item)
	}
	return texts
}

func decimal(value float64) string { return strconv.FormatFloat(value, 'f', -1, 64) }

// scalar quotes text unless every YAML reader takes it for that text.
func scalar(text string) string {
	plain := text != "" && !strings.HasSuffix(text, " ")
	for i, r := range text {
		plain = plain && (unicode.IsLetter(r) || i > 0 && (unicode.IsDigit(r) || strings.ContainsRune(" _-./+<>=()", r)))
	}
	if plain && !slices.Contains([]string{"null", "true", "false", "yes", "no", "on", "off", "y", "n"}, strings.ToLower(text)) {
		return text
	}
	return strconv.Quote(text) // YAML's escapes include Go's
}
