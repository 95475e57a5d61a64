package disjoint

import (
	"container/heap"
	"slices"

	"github.com/waymark-routing/waymark/internal/graph"
)

// residual is a flow network. Edge e^1 is the reverse of edge e.
type residual struct {
	first     []int32 // by node: its first edge, or none
	edges     []edge
	potential []int64 // keeps the reduced cost of every edge with room from being negative
}

type edge struct {
	head, next, room int32
	cost             int64
}

func newResidual(nodes, arcs int) *residual {
	return &residual{first: slices.Repeat([]int32{none}, nodes), edges: make([]edge, 0, 2*arcs), potential: make([]int64, nodes)}
}

func (r *residual) add(tail, head, room int32, cost int64) {
	e := int32(len(r.edges))
	r.edges = append(r.edges, edge{head, r.first[tail], room, cost}, edge{tail, r.first[head], 0, -cost})
	r.first[tail], r.first[head] = e, e+1
}

// distances is Dijkstra's algorithm on reduced costs, until it reaches the sink.
// via holds the last edge on the way to each node.
func (r *residual) distances(source, sink int32) (distance []int64, via []int32) {
	distance, via = slices.Repeat([]int64{graph.Infinite}, len(r.first)), make([]int32, len(r.first))
	distance[source] = 0
	for open := (&queue{{source, 0}}); open.Len() > 0; {
		at := heap.Pop(open).(visit)
		if at.node == sink {
			break
		}
		if at.distance > distance[at.node] {
			continue
		}
		for e := r.first[at.node]; e != none; e = r.edges[e].next {
			next := r.edges[e]
			if next.room == 0 {
				continue
			}
			if d := at.distance + next.cost + r.potential[at.node] - r.potential[next.head]; d < distance[next.head] {
				distance[next.head], via[next.head] = d, e
				heap.Push(open, visit{next.head, d})
			}
		}
	}
	return distance, via
}

// augment sends one more unit along a cheapest path, if there is one.
func (r *residual) augment(source, sink int32) bool {
	distance, via := r.distances(source, sink)
	if distance[sink] == graph.Infinite {
		return false
	}
	for v := range r.potential {
		r.potential[v] += min(distance[v], distance[sink])
	}
	for v := sink; v != source; v = r.edges[via[v]^1].head {
		r.edges[via[v]].room--
		r.edges[via[v]^1].room++
	}
	return true
}

type visit struct {
	node     int32
	distance int64
}

// queue is a [heap.Interface] with the nearest visit first.
type queue []visit

func (q queue) Len() int           { return len(q) }
func (q queue) Less(i, j int) bool { return q[i].distance < q[j].distance }
func (q queue) Swap(i, j int)      { q[i], q[j] = q[j], q[i] }
func (q *queue) Push(v any)        { *q = append(*q, v.(visit)) }

func (q *queue) Pop() any {
	last := (*q)[len(*q)-1]
	*q = (*q)[:len(*q)-1]
	return last
}
