package pareto

import (
	"slices"

	"github.com/waymark-routing/waymark/internal/graph"
)

// distancesTo returns, by metric and node, the least cost of a path to the
// target, or graph.Infinite. It is Dijkstra's algorithm, backwards. A metric
// that is not wanted gets nil.
func distancesTo(g *graph.Graph, target int32, usable graph.Mask, wanted []int) [][]int64 {
	all := make([][]int64, len(g.Metrics))
	var distance []int64
	q := &queue[[1]uint64]{}
	q.sift = func(items []item[[1]uint64]) (kept int) {
		for _, it := range items {
			items[kept] = it
			kept += count(int64(it.key[0]) == distance[it.node])
		}
		return kept
	}
	for _, metric := range wanted {
		if all[metric] != nil {
			continue
		}
		m := &g.Metrics[metric]
		distance = slices.Repeat([]int64{graph.Infinite}, g.Nodes())
		all[metric], distance[target] = distance, 0
		q.reset(item[[1]uint64]{node: target}, len(g.Arcs), uint64(m.Largest), 0)
		for it := q.pop(); it != nil; it = q.pop() {
			if int64(it.key[0]) > distance[it.node] {
				continue
			}
			for _, arc := range g.In(it.node) {
				tail, cost := g.Arcs[arc].Tail, m.Extend(int64(it.key[0]), g.Cost(arc, metric))
				if cost < distance[tail] && usable.Allows(arc) {
					distance[tail] = cost
					q.push(item[[1]uint64]{key: [1]uint64{uint64(cost)}, node: tail, arc: arc})
				}
			}
		}
	}
	return all
}
