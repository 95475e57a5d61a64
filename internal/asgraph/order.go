package asgraph

import (
	"slices"

	"github.com/waymark-routing/waymark/internal/digraph"
)

// ProviderFirst lists all ASes so that each comes after its providers. That is impossible on a
// provider cycle: cycles holds the groups of ASes that are their own indirect providers, each
// ascending. A group stands together in order, after all its other providers.
//
// It takes time linear in the transit links.
func (g *Graph) ProviderFirst() (order []int32, cycles [][]int32) {
	component := digraph.Components(g.Len(), g.Providers)
	next := make([]int32, slices.Max(component)+2)
	for _, c := range component {
		next[c+1]++
	}
	for c := 1; c < len(next); c++ {
		next[c] += next[c-1]
	}
	order = make([]int32, g.Len())
	for u, c := range component {
		order[next[c]] = int32(u)
		next[c]++
	}
	return order, digraph.Cyclic(component, g.Providers)
}

// ProviderCycles gives the cycles of ProviderFirst alone, in less time.
func (g *Graph) ProviderCycles() [][]int32 {
	// Most ASes have no customers, and so are on no cycle.
	providers := func(u int32) []int32 {
		if len(g.Customers(u)) == 0 {
			return nil
		}
		return g.Providers(u)
	}
	return digraph.Cyclic(digraph.Components(g.Len(), providers), providers)
}
