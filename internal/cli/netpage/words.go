package netpage

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/waymark-routing/waymark/internal/graph"
	"github.com/waymark-routing/waymark/internal/page"
	"github.com/waymark-routing/waymark/internal/report"
	"github.com/waymark-routing/waymark/network"
	"github.com/waymark-routing/waymark/route"
	"github.com/waymark-routing/waymark/traffic"
)

// trail names the nodes of a path, and each link that its ends do not identify.
func (a *atlas) trail(path graph.Path) string {
	nodes, links := a.g.Names(path)
	for i, arc := range path {
		first, end := a.g.Out(a.g.Arcs[arc].Tail)
		taken := a.g.Arcs[arc]
		if slices.ContainsFunc(a.g.Arcs[first:end], func(other graph.Arc) bool { return other.Head == taken.Head && other != taken }) {
			nodes[i+1] += " (" + links[i] + ")"
		}
	}
	return strings.Join(nodes, " › ")
}

// measures gives a path's value in every metric that ranks routes.
func (a *atlas) measures(path graph.Path) string {
	var values []string
	for i, m := range a.g.Metrics[:a.g.Width] {
		values = append(values, m.Name+" "+measure(m.Metric, a.g.Value(path, i)))
	}
	return strings.Join(values, ", ")
}

// columns returns the headings of the metrics, hops last.
func (a *atlas) columns() (columns []string) {
	for _, m := range a.g.Metrics {
		columns = append(columns, heading(m.Metric))
	}
	return columns
}

// cells returns a path's value in each of the columns, and then its nodes.
func (a *atlas) cells(path graph.Path) (cells []string) {
	for i := range a.g.Metrics {
		cells = append(cells, report.Number(a.g.Value(path, i)))
	}
	nodes, _ := a.g.Names(path)
	return append(cells, strings.Join(nodes, " › "))
}

// question repeats a request after the name of its network.
func (a *atlas) question(file string, r route.Request) string {
	parts := []string{networkName(file), labelled("traffic: ", rule(a.g.Net, r.Traffic))}
	for _, bound := range r.Require {
		parts = append(parts, a.g.Net.FormatBound(bound))
	}
	return join(" · ", append(parts, labelled("best in ", r.Optimize), labelled("avoiding ", strings.Join(r.Avoid, ", ")))...)
}

// networkName leaves out the folder, which is of no use to those who are sent the page.
func networkName(file string) string {
	if file == "-" {
		return "standard input"
	}
	return filepath.Base(file)
}

func measure(m network.Metric, value float64) string { return join(" ", report.Number(value), m.Unit) }

func heading(m network.Metric) string {
	if m.Unit == "" {
		return m.Name
	}
	return fmt.Sprintf("%s (%s)", m.Name, m.Unit)
}

// rule is empty for a rule that allows everything.
func rule(n *network.Network, p traffic.Predicate) string {
	if p == traffic.All() {
		return ""
	}
	return n.Vocabulary.Format(p)
}

func prefixes(node network.Node) string {
	var texts []string
	for _, prefix := range node.Prefixes {
		texts = append(texts, prefix.String())
	}
	return strings.Join(texts, ", ")
}

func labelled(label, text string) string {
	if text == "" {
		return ""
	}
	return label + text
}

func lines(texts ...string) string { return join("\n", texts...) }

// join leaves out what is empty.
func join(separator string, texts ...string) string {
	return strings.Join(slices.DeleteFunc(texts, func(text string) bool { return text == "" }), separator)
}

func figure(label string, count int) page.Figure {
	return page.Figure{Label: label, Value: fmt.Sprint(count)}
}
