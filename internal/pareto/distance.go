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
			// Without a branch on the data, the cache misses of these arcs overlap.
			in := g.In(it.node)
			room, kept, lowest := q.room(len(in)), 0, int64(graph.Infinite)
			for _, arc := range in {
				if usable.Allows(arc) {
					tail, cost := g.Arcs[arc].Tail, m.Extend(int64(it.key[0]), g.Cost(arc, metric))
					room[kept].key[0], room[kept].node = uint64(cost), tail
					kept += count(cost < distance[tail])
					distance[tail], lowest = min(distance[tail], cost), min(lowest, cost)
				}
			}
			q.offer(kept, uint64(lowest))
		}
	}
	return all
}
