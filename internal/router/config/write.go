package config

import (
	"fmt"
	"io"
	"regexp"
	"strconv"
	"strings"
	"sync"

	"github.com/waymark-routing/waymark/internal/report"
	"github.com/waymark-routing/waymark/network"
	"github.com/waymark-routing/waymark/traffic"
)

var plainScalar = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(`^\w([\w./ =<>-]*\w)?$`) })

// scalar writes a value so that YAML reads it back as the same text.
func scalar(value any) string {
	s := fmt.Sprint(value)
	if plainScalar().MatchString(s) && !strings.EqualFold(s, "null") {
		return s
	}
	return strconv.Quote(s)
}

func list[T any](items []T) string {
	texts := make([]string, len(items))
	for i, item := range items {
		texts[i] = scalar(item)
	}
	return "[" + strings.Join(texts, ", ") + "]"
}

// A mapping is the entries of a YAML mapping. It leaves out those without a value.
type mapping []string

func (m *mapping) add(key, value string) {
	if value != "" && value != `""` && value != "[]" {
		*m = append(*m, scalar(key)+":"+lead(value))
	}
}

func lead(value string) string {
	if strings.HasPrefix(value, "\n") {
		return value
	}
	return " " + value
}

func (m mapping) inline() string { return "{" + strings.Join(m, ", ") + "}" }

// lines returns each entry on a line of its own, after a prefix.
func (m mapping) lines(prefix string) string {
	var b strings.Builder
	for _, entry := range m {
		b.WriteString("\n" + prefix + entry)
	}
	return b.String()
}

// item returns the mapping as an item of a list.
func (m mapping) item() string { return m[:1].lines("  - ") + m[1:].lines("    ") }

// write writes the file of a router that [FromNetwork] made.
func (c *Config) write(w io.Writer) error {
	var file mapping
	file.add("version", scalar(Version))
	file.add("name", scalar(c.Name))
	file.add("rank", scalar(c.Rank))
	file.add("key", scalar(c.KeyFile))
	file.add("trust", scalar(c.TrustFile))
	if c.Socket != DefaultSocket {
		file.add("socket", scalar(c.Socket))
	}
	file.add("prefixes", list(c.Prefixes))
	file.add("groups", list(c.Groups))
	file.add("transit", c.restriction(c.Transit))
	c.writePolicy(&file)
	var links strings.Builder
	for _, l := range c.Links {
		links.WriteString(c.linkMapping(l).item())
	}
	file.add("links", links.String())
	file.add("bfd", fmt.Sprintf("{interval: %s, multiplier: %d}", c.BFD.Interval, c.BFD.Multiplier))
	file.add("plan", scalar(c.PlanFile))
	_, err := fmt.Fprintln(w, strings.Join(file, "\n"))
	return err
}

// restriction writes a predicate, or nothing for all traffic.
func (c *Config) restriction(p traffic.Predicate) string {
	if p == traffic.All() {
		return ""
	}
	return scalar(c.Vocabulary.Format(p))
}

func (c *Config) writePolicy(file *mapping) {
	var metrics, flags, classes mapping
	for _, m := range c.Metrics {
		var metric mapping
		metric.add("combine", m.Combine.String())
		metric.add("unit", scalar(m.Unit))
		metrics.add(m.Name, metric.inline())
	}
	for _, flag := range c.Flags {
		flags.add(flag.Name, "{traffic: "+scalar(c.Vocabulary.Format(flag.Traffic))+"}")
	}
	for _, class := range c.Vocabulary.Classes() {
		classes.add(class.Name, scalar(class.Definition))
	}
	file.add("metrics", metrics.lines("  "))
	file.add("flags", list(c.Vocabulary.Flags()))
	file.add("set-flags", flags.lines("  "))
	file.add("classes", classes.lines("  "))

	var needs mapping
	for _, n := range c.Needs {
		var bounds []string
		for _, b := range n.Require {
			bounds = append(bounds, (&network.Network{Metrics: c.Metrics}).FormatBound(b))
		}
		var need mapping
		need.add("traffic", scalar(c.Vocabulary.Format(n.Traffic)))
		need.add("require", list(bounds))
		need.add("optimize", scalar(n.Optimize))
		need.add("avoid", list(n.Avoid))
		needs = append(needs, need.inline())
	}
	file.add("needs", needs.lines("  - "))
}

func (c *Config) linkMapping(l Link) mapping {
	var link, values mapping
	link.add("name", scalar(l.Name))
	link.add("to", scalar(l.Neighbor))
	link.add("rank", scalar(l.Rank))
	link.add("interface", scalar(l.Interface))
	link.add("address", scalar(l.Address))
	link.add("peer", scalar(l.Peer))
	if l.Direction != Both {
		link.add("direction", scalar(l.Direction))
	}
	link.add("allow", c.restriction(l.Allow))
	for i, value := range l.Values {
		values.add(c.Metrics[i].Name, report.Number(value))
	}
	if len(values) > 0 {
		link.add("metrics", values.inline())
	}
	return link
}
