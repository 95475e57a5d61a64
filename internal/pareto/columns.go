package pareto

import (
	"math"
	"math/bits"
	"unsafe"

	"github.com/waymark-routing/waymark/internal/bulk"
)

// lanes is how many costs one vector instruction compares.
const lanes = 8

// block holds the second, third and fourth costs of eight labels, by column.
type block [3][lanes]int32

// vacant fills the lanes that hold no label. It covers nothing.
const vacant = math.MaxInt32

// columns is the front of one node: labels of which none covers another in these three costs.
type columns struct {
	first  *block
	labels int32
	room   int32 // in blocks: 0 or a power of two
}

func (c *columns) used() int { return int(uint32(c.labels)+lanes-1) / lanes }

// columnFronts keeps every node's front in a run of blocks, cut from large slabs.
type columnFronts struct {
	nodes     []columns
	slab      []block      // what is left of the newest
	outgrown  [32][]*block // runs, by the logarithm of their length
	allocated int          // blocks
}

// reset empties the fronts, and leaves each its run.
func (f *columnFronts) reset() {
	for node := range f.nodes {
		f.nodes[node].labels = 0
	}
}

func (f *columnFronts) bytes() int { return f.allocated * int(unsafe.Sizeof(block{})) }

func rest(k [2]uint64) (a, b, c int32) { return int32(k[0]), int32(k[1] >> laneBits), int32(k[1]) }

// dominated reports whether a label of the node covers the key in all costs but the first.
func (f *columnFronts) dominated(node int32, k [2]uint64) bool {
	front := &f.nodes[node]
	index, _ := scan(front.first, front.used(), k[0], k[1])
	return index == covering
}

// sift moves to the front the items that are dominated neither at their own node nor at goal, and counts them.
func (f *columnFronts) sift(items []fourCostItem, goal int32) int {
	kept := keepUndominated(items, f.nodes, none)
	if goal != none {
		kept = keepUndominated(items[:kept], f.nodes, goal)
	}
	return kept
}

// add puts a label in a node's front unless it is dominated, and removes those that it covers.
func (f *columnFronts) add(node int32, k [2]uint64) bool {
	front := &f.nodes[node]
	blocks := unsafe.Slice(front.first, front.room)
	for n := front.used(); n > 0; {
		var covered uint8
		if n, covered = scan(front.first, n, k[0], k[1]); n == covering {
			return false
		}
		// From the end, so that the label moved into a gap is one that stays.
		for ; covered != 0; covered &^= 1 << (bits.Len8(covered) - 1) {
			front.labels--
			last, gap := &blocks[front.labels/lanes], &blocks[n]
			for column := range gap {
				gap[column][bits.Len8(covered)-1] = last[column][front.labels%lanes]
				last[column][front.labels%lanes] = vacant
			}
		}
	}
	if front.labels == front.room*lanes {
		blocks = f.grow(front)
	}
	b, lane := &blocks[front.labels/lanes], front.labels%lanes
	if lane == 0 {
		*b = vacantBlock
	}
	b[0][lane], b[1][lane], b[2][lane] = rest(k)
	front.labels++
	return true
}

var vacantBlock = func() (b block) {
	for column := range b {
		for lane := range lanes {
			b[column][lane] = vacant
		}
	}
	return b
}()

// grow moves a front to a run of twice the length.
func (f *columnFronts) grow(front *columns) (run []block) {
	order := bits.Len32(uint32(front.room))
	if runs := f.outgrown[order]; len(runs) > 0 {
		run, f.outgrown[order] = unsafe.Slice(runs[len(runs)-1], 1<<order), runs[:len(runs)-1]
	} else {
		if len(f.slab) < 1<<order {
			f.slab = bulk.Make[block](max(1<<order, min(len(f.nodes)+f.allocated, 1<<15)))
			f.allocated += len(f.slab)
		}
		run, f.slab = f.slab[:1<<order], f.slab[1<<order:]
	}
	if front.room > 0 {
		copy(run, unsafe.Slice(front.first, front.room))
		f.outgrown[order-1] = append(f.outgrown[order-1], front.first)
	}
	front.first, front.room = &run[0], int32(len(run))
	return run
}
