package multicast

import (
	"container/heap"
	"slices"
)

const (
	none     = -1      // no arc
	infinite = 1 << 61 // no path; two of them still add up without overflow
)

// A queued item is a node or a label, waiting with its cost.
type queued struct {
	cost int64
	item int
}

type queue []queued

func (q queue) Len() int           { return len(q) }
func (q queue) Less(i, j int) bool { return q[i].cost < q[j].cost }
func (q queue) Swap(i, j int)      { q[i], q[j] = q[j], q[i] }
func (q *queue) Push(x any)        { *q = append(*q, x.(queued)) }
func (q *queue) Pop() any {
	last := (*q)[len(*q)-1]
	*q = (*q)[:len(*q)-1]
	return last
}

func arcCost(a *arc) int64 { return a.Cost }

// fromSource returns each node's distance from the source and the last arc on the way.
func (s *solver) fromSource(length func(*arc) int64) (distance []int64, via []int) {
	distance, via = slices.Repeat([]int64{infinite}, s.Nodes), slices.Repeat([]int{none}, s.Nodes)
	distance[s.Source] = 0
	s.relax(distance, via, s.out, length)
	return distance, via
}

// relax runs Dijkstra's algorithm from the given distances, along s.out or
// against s.in, and notes in via the arc by which it shortens each.
func (s *solver) relax(distance []int64, via []int, arcs [][]int, length func(*arc) int64) {
	var q queue
	for node, d := range distance {
		if d < infinite {
			q = append(q, queued{d, node})
		}
	}
	heap.Init(&q)
	for len(q) > 0 {
		head := heap.Pop(&q).(queued)
		if head.cost > distance[head.item] {
			continue
		}
		for _, i := range arcs[head.item] {
			a := &s.Arcs[i]
			other := a.From + a.To - head.item
			if d := head.cost + length(a); d < distance[other] {
				distance[other], via[other] = d, i
				heap.Push(&q, queued{d, other})
			}
		}
	}
}
