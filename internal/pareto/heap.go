package pareto

// heap is a binary heap of indexes, for searches that are too short or too irregular for a [queue].
type heap struct {
	items []int32
	less  func(a, b int32) bool
}

func (h *heap) push(item int32) {
	i := len(h.items)
	h.items = append(h.items, item)
	for ; i > 0 && h.less(item, h.items[(i-1)/2]); i = (i - 1) / 2 {
		h.items[i] = h.items[(i-1)/2]
	}
	h.items[i] = item
}

func (h *heap) pop() int32 {
	size := len(h.items) - 1
	least, last := h.items[0], h.items[size]
	i := 0
	for child := 1; child < size; i, child = child, 2*child+1 {
		if child+1 < size && h.less(h.items[child+1], h.items[child]) {
			child++
		}
		if !h.less(h.items[child], last) {
			break
		}
		h.items[i] = h.items[child]
	}
	h.items[i] = last
	h.items = h.items[:size]
	return least
}
