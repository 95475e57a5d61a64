package asgraph

import "slices"

// ProviderFirst lists all ASes so that each comes after its providers. That is impossible on a
// provider cycle: cycles holds the groups of ASes that are their own indirect providers, each
// ascending. A group stands together in order, after all its other providers.
//
// It is Kosaraju's algorithm, linear in the transit links.
func (g *Graph) ProviderFirst() (order []int32, cycles [][]int32) {
	order = make([]int32, 0, g.Len())
	placed := make([]bool, g.Len())
	for _, root := range slices.Backward(g.customersFirst()) {
		if placed[root] {
			continue
		}
		first := len(order)
		order, placed[root] = append(order, root), true
		for i := first; i < len(order); i++ {
			for _, p := range g.Providers(order[i]) {
				if !placed[p] {
					order, placed[p] = append(order, p), true
				}
			}
		}
		if group := order[first:]; len(group) > 1 {
			slices.Sort(group)
			cycles = append(cycles, slices.Clone(group))
		}
	}
	slices.SortFunc(cycles, slices.Compare)
	return order, cycles
}

// customersFirst lists the ASes as a depth-first search along customer links finishes them.
func (g *Graph) customersFirst() []int32 {
	type frame struct{ as, tried int32 }
	finished := make([]int32, 0, g.Len())
	seen := make([]bool, g.Len())
	var stack []frame
	for root := range int32(g.Len()) {
		if !seen[root] {
			stack, seen[root] = append(stack, frame{as: root}), true
		}
		for len(stack) > 0 {
			top := &stack[len(stack)-1]
			customers := g.Customers(top.as)
			if int(top.tried) == len(customers) {
				finished, stack = append(finished, top.as), stack[:len(stack)-1]
				continue
			}
			c := customers[top.tried]
			top.tried++
			if !seen[c] {
				stack, seen[c] = append(stack, frame{as: c}), true
			}
		}
	}
	return finished
}
