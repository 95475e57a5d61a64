package network

import (
	"errors"
	"fmt"
	"slices"

	"github.com/waymark-routing/waymark/internal/input"
)

// Validate returns the first mistake in a network that was built by hand.
// A network that package netfile has read needs no check.
func (n *Network) Validate() error {
	if err := n.validateMetrics(); err != nil {
		return err
	}
	if err := unique("node", n.Nodes, func(node Node) string { return node.Name }); err != nil {
		return err
	}
	if err := unique("link", n.Links, func(l Link) string { return l.Name }); err != nil {
		return err
	}
	for i := range n.Links {
		if err := n.validateLink(&n.Links[i]); err != nil {
			return fmt.Errorf("link %s: %w", input.Quote(n.Links[i].Name), err)
		}
	}
	for _, node := range n.Nodes {
		for _, need := range node.Needs {
			bounds := need.Require
			if need.Optimize != "" {
				bounds = append(slices.Clip(bounds), Bound{Metric: need.Optimize})
			}
			if err := errors.Join(n.validateBounds(bounds), n.validateNodes(need.Avoid...)); err != nil {
				return fmt.Errorf("a need of node %s: %w", input.Quote(node.Name), err)
			}
		}
	}
	for _, intent := range n.Intents {
		if err := n.validateIntent(intent); err != nil {
			return fmt.Errorf("intent %s: %w", input.Quote(intent.Name), err)
		}
	}
	return nil
}

func (n *Network) validateMetrics() error {
	if len(n.Metrics) > maxMetrics {
		return fmt.Errorf("there are %d metrics, but there may be at most %d", len(n.Metrics), maxMetrics)
	}
	for _, m := range n.Metrics {
		if m.Combine < Sum || m.Combine > Loss {
			return fmt.Errorf("metric %s must combine by Sum, Min or Loss", input.Quote(m.Name))
		}
	}
	return unique("metric", n.Metrics, func(m Metric) string { return m.Name })
}

func unique[T any](kind string, items []T, nameOf func(T) string) error {
	seen := make(map[string]struct{}, len(items))
	for i, item := range items {
		name := nameOf(item)
		if name == "" {
			return fmt.Errorf("%s %d has no name", kind, i)
		}
		if seen[name] = struct{}{}; len(seen) <= i {
			return fmt.Errorf("two %ss are named %s", kind, input.Quote(name))
		}
	}
	return nil
}

func (n *Network) validateLink(l *Link) error {
	if len(l.Values) != len(n.Metrics) {
		return fmt.Errorf("has %d values for %d metrics", len(l.Values), len(n.Metrics))
	}
	for i, m := range n.Metrics {
		if err := m.Check(l.Values[i]); err != nil {
			return err
		}
	}
	return n.validateNodes(l.From, l.To)
}

func (n *Network) validateIntent(intent Intent) error {
	if intent.Traffic.Empty() {
		return errors.New("its traffic matches no packet")
	}
	nodes := slices.Concat(intent.From, intent.To, intent.Through, intent.Avoid)
	return errors.Join(n.validateBounds(intent.Require), n.validateNodes(nodes...))
}

func (n *Network) validateNodes(nodes ...int) error {
	for _, node := range nodes {
		if node < 0 || node >= len(n.Nodes) {
			return fmt.Errorf("there is no node %d among %d", node, len(n.Nodes))
		}
	}
	return nil
}

func (n *Network) validateBounds(bounds []Bound) error {
	for _, b := range bounds {
		if _, _, err := n.Metric(b.Metric); err != nil {
			return err
		}
	}
	return nil
}
