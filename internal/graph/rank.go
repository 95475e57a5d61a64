package graph

import (
	"slices"
	"sort"

	"github.com/waymark-routing/waymark/network"
)

// rankScale lists a bottleneck's distinct values, widest first. A cost is an index.
type rankScale []float64

func newRankScale(values []float64) rankScale {
	ranks := slices.Compact(slices.Sorted(slices.Values(values)))
	slices.Reverse(ranks)
	return ranks
}

func (s rankScale) cost(value float64) int64 { return s.limit(network.Bound{Value: value}) }

func (s rankScale) limit(b network.Bound) int64 {
	return int64(sort.Search(len(s), func(i int) bool { return s[i] < b.Value || b.Strict && s[i] == b.Value })) - 1
}
