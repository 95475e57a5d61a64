package pareto

import (
	"math/bits"
	"slices"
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
	// sift moves the items that are still of interest to the front, and counts them.
	sift func(items []item[K]) int
	// tie, if set, orders items with equal keys.
	tie func(a, b item[K]) int

	shift   uint // the bucket of an item is key[0] >> shift
	current uint64

	sorted  []item[K] // the current bucket, of which next is the first not handed out
	next    int
	late    []item[K] // a heap of the items pushed into the current bucket
	offered []item[K] // for later buckets, and not yet sifted
	popped  item[K]   // from late
	scratch []item[K]

	// A bucket is a list of chunks, of which all but the last are full.
	// ends has, for each, the place after its last item, or 0.
	ends     [ringSize]uint32
	occupied [ringSize / 64]uint64
	items    bulk.List[item[K]]
	earlier  []uint32 // by chunk: the end of the chunk before it in its bucket, or of the next free chunk
	free     uint32
}

const (
	ringSize  = 2048
	chunkSize = 32
)

// reset empties the queue and puts one item in. No arc may add more than step to
// key[0]. A graph with few arcs gets few buckets, since each takes a chunk.
func (q *queue[K]) reset(first item[K], arcs int, step uint64, leastShift uint) {
	for slot, ok := q.nextOccupied(); ok; slot, ok = q.nextOccupied() {
		q.empty(slot, func([]item[K]) {})
	}
	q.shift = leastShift
	for step>>q.shift >= uint64(min(64+arcs/64, ringSize-1)) {
		q.shift++
	}
	q.current = first.key[0] >> q.shift
	q.sorted, q.next, q.late, q.offered = append(q.sorted[:0], first), 0, q.late[:0], q.offered[:0]
}

func (q *queue[K]) bytes() int {
	return (len(q.earlier)*chunkSize + cap(q.sorted) + cap(q.scratch) + cap(q.late)) * int(unsafe.Sizeof(item[K]{}))
}

// room returns space for n items that are to be pushed unless sift drops them.
// Sifting many at once lets their cache misses overlap. See [queue.offer].
func (q *queue[K]) room(n int) []item[K] {
	q.offered = slices.Grow(q.offered, n)
	return q.offered[len(q.offered):][:n]
}

// offer takes the first n items of the last room. least is the least first word of their keys.
func (q *queue[K]) offer(n int, least uint64) {
	const batch = 256
	if q.offered = q.offered[:len(q.offered)+n]; len(q.offered) >= batch || least>>(q.shift&63) == q.current {
		q.flush()
	}
}

func (q *queue[K]) flush() {
	q.push(q.offered[:q.sift(q.offered)]...)
	q.offered = q.offered[:0]
}

func (q *queue[K]) push(items ...item[K]) {
	for i := range items {
		index := items[i].key[0] >> (q.shift & 63)
		end := &q.ends[index%ringSize]
		// The current bucket is empty, so it takes this branch too.
		if *end%chunkSize == 0 {
			if index == q.current {
				q.pushLate(items[i])
				continue
			}
			q.extend(index % ringSize)
		}
		*q.items.At(*end) = items[i]
		*end++
	}
}

func (q *queue[K]) extend(slot uint64) {
	if q.free == 0 {
		q.items.Extend(chunkSize)
		q.earlier, q.free = append(q.earlier, 0), uint32(q.items.Len())
	}
	chunk := q.free/chunkSize - 1
	q.free, q.earlier[chunk] = q.earlier[chunk], q.ends[slot]
	q.ends[slot] = chunk * chunkSize
	q.occupied[slot/64] |= 1 << (slot % 64)
}

// advance opens the next bucket that has items, and reports whether there is one.
func (q *queue[K]) advance() bool {
	q.flush()
	slot, ok := q.nextOccupied()
	if !ok {
		return false
	}
	q.current += (slot - q.current) % ringSize
	q.sorted, q.next = q.sorted[:0], 0
	q.empty(slot, func(items []item[K]) { q.sorted = append(q.sorted, items[:q.sift(items)]...) })
	q.sort(q.sorted)
	return true
}

// empty shows the items of a bucket to visit, and frees its chunks.
func (q *queue[K]) empty(slot uint64, visit func([]item[K])) {
	for end := q.ends[slot]; end != 0; {
		chunk := (end - 1) / chunkSize
		start := chunk * chunkSize
		visit(q.items.Slice(start, end-start))
		end, q.earlier[chunk], q.free = q.earlier[chunk], q.free, start+chunkSize
	}
	q.ends[slot] = 0
	q.occupied[slot/64] &^= 1 << (slot % 64)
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

// pop returns the least item, or nil when there is none. It is valid until the next call.
func (q *queue[K]) pop() *item[K] {
	for len(q.late) == 0 && q.next == len(q.sorted) {
		if !q.advance() {
			return nil
		}
	}
	if len(q.late) == 0 || q.next < len(q.sorted) && !q.less(&q.late[0], &q.sorted[q.next]) {
		q.next++
		return &q.sorted[q.next-1]
	}
	q.popLate()
	return &q.popped
}

func (q *queue[K]) pushLate(it item[K]) {
	q.late = append(q.late, it)
	q.raise(len(q.late)-1, &it)
}

// raise puts an item into the heap at or above a gap.
func (q *queue[K]) raise(gap int, it *item[K]) {
	for heap := q.late; gap > 0; gap = (gap - 1) / 2 {
		above := &heap[(gap-1)/2]
		if it.key[0] > above.key[0] || it.key[0] == above.key[0] && !q.breakTie(it, above) {
			break
		}
		heap[gap] = *above
	}
	q.late[gap] = *it
}

func (q *queue[K]) popLate() {
	size := len(q.late) - 1
	heap, last := q.late, q.late[size]
	q.popped = heap[0]
	gap := 0
	for child := 1; child < size; gap, child = child, 2*child+1 {
		if a, b := &heap[child], &heap[child+1]; a.key[0] != b.key[0] {
			child += count(b.key[0] < a.key[0])
		} else if q.breakTie(b, a) {
			child++
		}
		heap[gap] = heap[child]
	}
	q.raise(gap, &last)
	q.late = heap[:size]
}

// count is 1 for true. It compiles to no branch.
func count(b bool) int {
	if b {
		return 1
	}
	return 0
}
