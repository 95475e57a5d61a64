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
	first  int32 // in the arena
	labels int32
}

func (c columns) blocks() int { return int(uint32(c.labels)+lanes-1) / lanes }

// columnFronts keeps every node's front in one arena, in a run of blocks whose length is a power of two.
type columnFronts struct {
	nodes    []columns
	capacity []int32 // by node, in blocks
	arena    []block
	free     [32][]int32 // by the logarithm of their length: runs that were outgrown
}

func (f *columnFronts) reset() {
	if f.capacity == nil {
		f.capacity = make([]int32, len(f.nodes))
		f.arena = bulk.Make[block](2*len(f.nodes) + 1)
	}
	clear(f.nodes)
	clear(f.capacity)
	f.arena, f.free = f.arena[:1], [32][]int32{}
}

func (f *columnFronts) bytes() int { return len(f.arena) * int(unsafe.Sizeof(block{})) }

func rest(k [2]uint64) (a, b, c int32) { return int32(k[0]), int32(k[1] >> laneBits), int32(k[1]) }

// dominated reports whether a label of the node covers the key in all costs but the first.
func (f *columnFronts) dominated(node int32, k [2]uint64) bool {
	front := f.nodes[node]
	index, _ := scan(&f.arena[front.first], front.blocks(), k[0], k[1])
	return index == covering
}

// sift moves to the front the items that are dominated neither at their own node nor at goal, and counts them.
func (f *columnFronts) sift(items []fourCostItem, goal int32) int {
	kept := keepUndominated(items, f.nodes, f.arena, none)
	if goal != none {
		kept = keepUndominated(items[:kept], f.nodes, f.arena, goal)
	}
	return kept
}

// add puts a label in a node's front unless it is dominated, and removes those that it covers.
func (f *columnFronts) add(node int32, k [2]uint64) bool {
	front := &f.nodes[node]
	blocks := f.arena[front.first:][:front.blocks()]
	for n := len(blocks); n > 0; {
		var covered uint8
		if n, covered = scan(&blocks[0], n, k[0], k[1]); n == covering {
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
	if front.labels == f.capacity[node]*lanes {
		f.grow(node)
	}
	b, lane := &f.arena[front.first+front.labels/lanes], front.labels%lanes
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

func (f *columnFronts) grow(node int32) {
	front, size := &f.nodes[node], f.capacity[node]
	order := bits.Len32(uint32(size))
	f.capacity[node] = 1 << order
	first := int32(len(f.arena))
	if free := f.free[order]; len(free) > 0 {
		first, f.free[order] = free[len(free)-1], free[:len(free)-1]
	} else {
		for range f.capacity[node] {
			f.arena = bulk.Append(f.arena, block{})
		}
	}
	if size > 0 {
		copy(f.arena[first:], f.arena[front.first:][:size])
		f.free[order-1] = append(f.free[order-1], front.first)
	}
	front.first = first
}
