//go:build !amd64

package pareto

func anyCovers(first *block, n int, k0, k1 uint64) bool { return anyCoversPortably(first, n, k0, k1) }

func lastCovered(first *block, n int, k0, k1 uint64) (index int, covered uint8) {
	return lastCoveredPortably(first, n, k0, k1)
}
