package stable

// components numbers the strongly connected components of a digraph, by
// Tarjan's algorithm. Every edge leads to a component of the same or a lower number.
func components(successors [][]int32) []int32 {
	const unseen, unassigned = 0, -1
	type frame struct{ node, next int32 }
	n := len(successors)
	component, order, low := make([]int32, n), make([]int32, n), make([]int32, n)
	var stack []int32
	var calls []frame
	var seen, found int32
	enter := func(v int32) {
		seen++
		order[v], low[v], component[v] = seen, seen, unassigned
		stack, calls = append(stack, v), append(calls, frame{node: v})
	}
	for root := range int32(n) {
		if order[root] == unseen {
			enter(root)
		}
		for len(calls) > 0 {
			f := &calls[len(calls)-1]
			v := f.node
			if int(f.next) < len(successors[v]) {
				w := successors[v][f.next]
				f.next++
				if order[w] == unseen {
					enter(w)
				} else if component[w] == unassigned {
					low[v] = min(low[v], order[w])
				}
				continue
			}
			if calls = calls[:len(calls)-1]; len(calls) > 0 {
				parent := calls[len(calls)-1].node
				low[parent] = min(low[parent], low[v])
			}
			if low[v] == order[v] {
				for component[v] == unassigned {
					component[stack[len(stack)-1]] = found
					stack = stack[:len(stack)-1]
				}
				found++
			}
		}
	}
	return component
}

// closedGroups returns the components of the given nodes that no edge leaves, in the order of their first nodes.
func closedGroups[T ~int32](successors [][]int32, nodes []T) [][]T {
	component := components(successors)
	leaky := make([]bool, len(successors))
	for v, next := range successors {
		for _, w := range next {
			leaky[component[v]] = leaky[component[v]] || component[w] != component[v]
		}
	}
	var groups [][]T
	place := map[int32]int{}
	for _, v := range nodes {
		c := component[v]
		if leaky[c] {
			continue
		}
		if _, ok := place[c]; !ok {
			place[c] = len(groups)
			groups = append(groups, nil)
		}
		groups[place[c]] = append(groups[place[c]], v)
	}
	return groups
}
