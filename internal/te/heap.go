package te

type heapItem[K int64 | float64] struct {
	key K
	id  int32
}

// minHeap is a binary heap. container/heap would allocate for every item.
type minHeap[K int64 | float64] []heapItem[K]

func (h *minHeap[K]) push(key K, id int32) {
	q := append(*h, heapItem[K]{})
	i := len(q) - 1
	for ; i > 0 && q[(i-1)/2].key > key; i = (i - 1) / 2 {
		q[i] = q[(i-1)/2]
	}
	q[i] = heapItem[K]{key, id}
	*h = q
}

func (h *minHeap[K]) pop() heapItem[K] {
	q := *h
	top, last, n := q[0], q[len(q)-1], len(q)-1
	i := 0
	for child := 1; child < n; child = 2*i + 1 {
		if q[child+1].key < q[child].key {
			child++
		}
		if last.key <= q[child].key {
			break
		}
		q[i], i = q[child], child
	}
	q[i] = last
	*h = q[:n]
	return top
}
