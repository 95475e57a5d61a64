// Package minheap is the priority queue of searches that need no special one.
package minheap

import "container/heap"

// Queue hands out items, the cheapest first. The zero value is empty.
type Queue[T any] struct{ entries entries[T] }

// Len returns the number of items that wait.
func (q *Queue[T]) Len() int { return len(q.entries) }

// Push adds an item.
func (q *Queue[T]) Push(item T, cost int64) {
	q.entries = append(q.entries, entry[T]{item, cost})
	heap.Fix(&q.entries, q.Len()-1) // heap.Push would allocate
}

// Pop removes a cheapest item from a queue that is not empty.
func (q *Queue[T]) Pop() (item T, cost int64) {
	first := q.entries[0]
	heap.Pop(&q.entries)
	return first.item, first.cost
}

type entry[T any] struct {
	item T
	cost int64
}

type entries[T any] []entry[T]

func (e *entries[T]) Len() int           { return len(*e) }
func (e *entries[T]) Less(i, j int) bool { return (*e)[i].cost < (*e)[j].cost }
func (e *entries[T]) Swap(i, j int)      { (*e)[i], (*e)[j] = (*e)[j], (*e)[i] }
func (e *entries[T]) Push(x any)         { *e = append(*e, x.(entry[T])) }

// Pop returns nothing, which spares an allocation: [Queue.Pop] has the entry already.
func (e *entries[T]) Pop() any {
	*e = (*e)[:len(*e)-1]
	return nil
}
