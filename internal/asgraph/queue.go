package asgraph

// A Queue is a binary heap of vertices, the shortest under its Rule first. container/heap would
// allocate for every push.
type Queue struct {
	Rule  Rule
	items []queued
}

type queued struct {
	length Length
	vertex int32
}

// Len is the number of vertices waiting.
func (q *Queue) Len() int { return len(q.items) }

// Push adds a vertex. It may be in the queue already.
func (q *Queue) Push(vertex int32, length Length) {
	at := len(q.items)
	q.items = append(q.items, queued{})
	for parent := (at - 1) / 2; at > 0 && q.Rule.Shorter(length, q.items[parent].length); parent = (at - 1) / 2 {
		q.items[at], at = q.items[parent], parent
	}
	q.items[at] = queued{length, vertex}
}

// Pop removes a vertex of least length.
func (q *Queue) Pop() (vertex int32, length Length) {
	top, size := q.items[0], len(q.items)-1
	last, at := q.items[size], 0
	for child := 1; child < size; child = 2*at + 1 {
		if child+1 < size && q.Rule.Shorter(q.items[child+1].length, q.items[child].length) {
			child++
		}
		if !q.Rule.Shorter(q.items[child].length, last.length) {
			break
		}
		q.items[at], at = q.items[child], child
	}
	q.items[at] = last
	q.items = q.items[:size]
	return top.vertex, top.length
}
