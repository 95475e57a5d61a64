package pareto

import "unsafe"

// covering is scan's answer for a key that a label covers.
const covering = -1

// scanPortably compares a key with n blocks, the newest first. It stops at a
// label that covers the key, or at a block with labels that the key covers, and
// then returns that block and a bit for each of them. A front cannot hold both
// kinds, since one would cover the other. If it meets neither it returns 0, 0.
func scanPortably(first *block, n int, k0, k1 uint64) (index int, covered uint8) {
	x, y, z := rest([2]uint64{k0, k1})
	blocks := unsafe.Slice(first, n)
	for i := n - 1; i >= 0; i-- {
		for b, lane := &blocks[i], 0; lane < lanes && b[0][lane] != vacant; lane++ {
			dx, dy, dz := x-b[0][lane], y-b[1][lane], z-b[2][lane]
			if dx|dy|dz >= 0 {
				return covering, 0
			}
			if -dx|-dy|-dz >= 0 {
				covered |= 1 << lane
			}
		}
		if covered != 0 {
			return i, covered
		}
	}
	return 0, 0
}

// keepUndominatedPortably sifts items by the front of one node, or if that is none, each by its own node's.
func keepUndominatedPortably(items []fourCostItem, nodes []columns, node int32) (kept int) {
	for _, it := range items {
		front := nodes[it.node]
		if node != none {
			front = nodes[node]
		}
		if index, _ := scanPortably(front.first, front.used(), it.key[0], it.key[1]); index != covering {
			items[kept] = it
			kept++
		}
	}
	return kept
}
