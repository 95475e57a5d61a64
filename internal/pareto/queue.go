package pareto

import (
	"math/bits"
	"unsafe"

	"github.com/waymark-routing/waymark/internal/bulk"
)

// key is a cost vector, or its beginning, packed so that comparing the words in
// turn compares the costs lexicographically.
type key interface{ [1]uint64 | [2]uint64 }

// item is a path that waits to be settled: a settled step, and one more arc.
type item[K key] struct {
	key               K
	node, arc, parent int32
}

// queue hands out items in the order of their keys, provided that none is
// pushed below the last one handed out. It is Dial's ring of buckets on the top
// bits of the key. A bucket stays unsorted until its turn, and by then most of
// its items are dominated and need no sorting at all.
type queue[K key] struct {
	shift    uint // the bucket of an item is key[0] >> shift
	current  uint64
	ring     [ringSize]bucket[K]
	occupied [ringSize / 64]uint64

	sorted []item[K] // the current bucket, of which next is the first not handed out
	next   int
	late   []item[K] // a heap of the items pushed into the current bucket

	// sift appends to kept those of the items that are still of interest.
	sift func(kept, items []item[K]) []item[K]
	// tie orders items with equal keys. If it is nil or returns 0, the arc and then the parent do.
	tie func(a, b item[K]) int

	scratch []item[K] // for sorting
	free    *chunk[K]
	spare   []chunk[K]
	chunks  int // allocated so far
}

const (
	ringBits  = 11
	ringSize  = 1 << ringBits
	chunkSize = 21
)

type bucket[K key] struct {
	last *chunk[K]
	room int // in last, which fills from its end; earlier chunks are full
}

type chunk[K key] struct {
	previous *chunk[K]
	items    [chunkSize]item[K]
}

// reset empties the queue and puts one item in. No arc may add more than step to key[0].
func (q *queue[K]) reset(first item[K], step uint64, leastShift uint) {
	for slot, ok := q.nextOccupied(); ok; slot, ok = q.nextOccupied() {
		q.empty(slot, func([]item[K]) {})
	}
	q.shift = leastShift
	for step>>q.shift >= ringSize-1 {
		q.shift++
	}
	q.current = first.key[0] >> q.shift
	q.sorted, q.next, q.late = append(q.sorted[:0], first), 0, q.late[:0]
}

func (q *queue[K]) bytes() int {
	return q.chunks*int(unsafe.Sizeof(chunk[K]{})) + (cap(q.sorted)+cap(q.late))*int(unsafe.Sizeof(item[K]{}))
}

func (q *queue[K]) push(it item[K]) {
	index := it.key[0] >> (q.shift & 63)
	b := &q.ring[index%ringSize]
	// The current bucket never has room.
	if b.room == 0 {
		if index == q.current {
			q.pushLate(it)
			return
		}
		q.extend(index % ringSize)
	}
	b.room--
	b.last.items[b.room] = it
}

func (q *queue[K]) extend(slot uint64) {
	c := q.free
	if c != nil {
		q.free = c.previous
	} else {
		if len(q.spare) == 0 {
			q.spare = bulk.Make[chunk[K]](min(q.chunks+64, 1<<14))
			q.chunks += len(q.spare)
		}
		c, q.spare = &q.spare[0], q.spare[1:]
	}
	c.previous = q.ring[slot].last
	q.ring[slot] = bucket[K]{c, chunkSize}
	q.occupied[slot/64] |= 1 << (slot % 64)
}

// advance opens the next bucket that has items, and reports whether there is one.
func (q *queue[K]) advance() bool {
	slot, ok := q.nextOccupied()
	if !ok {
		return false
	}
	q.current += (slot - q.current) % ringSize
	q.sorted, q.next = q.sorted[:0], 0
	q.empty(slot, func(items []item[K]) { q.sorted = q.sift(q.sorted, items) })
	q.sort(q.sorted)
	return true
}

// empty shows the items of a bucket to visit, and frees its chunks.
func (q *queue[K]) empty(slot uint64, visit func([]item[K])) {
	b := q.ring[slot]
	q.ring[slot] = bucket[K]{}
	q.occupied[slot/64] &^= 1 << (slot % 64)
	for c, from := b.last, b.room; c != nil; from = 0 {
		visit(c.items[from:])
		previous := c.previous
		c.previous, q.free = q.free, c
		c = previous
	}
}

func (q *queue[K]) nextOccupied() (slot uint64, ok bool) {
	slot = q.current % ringSize
	for range len(q.occupied) + 1 {
		if word := q.occupied[slot/64] >> (slot % 64); word != 0 {
			return slot + uint64(bits.TrailingZeros64(word)), true
		}
		slot = (slot/64 + 1) * 64 % ringSize
	}
	return 0, false
}

// pop returns the least item, or false when there is none.
func (q *queue[K]) pop() (it item[K], ok bool) {
	for len(q.late) == 0 && q.next == len(q.sorted) {
		if !q.advance() {
			return it, false
		}
	}
	if len(q.late) == 0 || q.next < len(q.sorted) && q.less(&q.sorted[q.next], &q.late[0]) {
		q.next++
		return q.sorted[q.next-1], true
	}
	return q.popLate(), true
}

func (q *queue[K]) pushLate(it item[K]) {
	q.late = append(q.late, it)
	heap, i := q.late, len(q.late)-1
	for ; i > 0 && q.less(&heap[i], &heap[(i-1)/2]); i = (i - 1) / 2 {
		heap[i], heap[(i-1)/2] = heap[(i-1)/2], heap[i]
	}
}

func (q *queue[K]) popLate() item[K] {
	least, last := q.late[0], len(q.late)-1
	q.late[0] = q.late[last]
	q.late = q.late[:last]
	for heap, i := q.late, 0; ; {
		child := 2*i + 1
		if child+1 < last && q.less(&heap[child+1], &heap[child]) {
			child++
		}
		if child >= last || !q.less(&heap[child], &heap[i]) {
			return least
		}
		heap[i], heap[child], i = heap[child], heap[i], child
	}
}
