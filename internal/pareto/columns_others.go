//go:build !amd64

package pareto

func scan(first *block, n int, k0, k1 uint64) (index int, covered uint8) {
	return scanPortably(first, n, k0, k1)
}

func keepUndominated(items []fourCostItem, nodes []columns, node int32) (kept int) {
	return keepUndominatedPortably(items, nodes, node)
}
