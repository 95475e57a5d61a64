package pareto

import "golang.org/x/sys/cpu"

// Without AVX2, the functions below jump to their portable twins.
var hasAVX2 = cpu.X86.HasAVX2

//go:noescape
func scan(first *block, n int, k0, k1 uint64) (index int, covered uint8)

//go:noescape
func keepUndominated(items []fourCostItem, nodes []columns, node int32) (kept int)
