package pareto

import (
	"math/rand/v2"
	"slices"
	"testing"
)

func TestColumnFrontsEqualAPlainListAndTheirPortableTwin(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	for _, span := range []uint64{4, 40, laneLimit} {
		const nodes = 3
		f := columnFronts{nodes: make([]columns, nodes)}
		f.reset()
		var lists [nodes][][]int64
		for range 3000 {
			// Near a plane, so that fronts grow long.
			x, y := r.Uint64N(span/2), r.Uint64N(span/2)
			z := span - x - y + r.Uint64N(span/8+1)
			it := fourCostItem{key: [2]uint64{x, y<<laneBits | z}, node: r.Int32N(nodes)}
			cost, list := []int64{int64(x), int64(y), int64(z)}, &lists[it.node]
			dominated := slices.ContainsFunc(*list, func(old []int64) bool { return covers(old, cost) })

			front := f.nodes[it.node]
			index, covered := scan(front.first, front.used(), it.key[0], it.key[1])
			if i, c := scanPortably(front.first, front.used(), it.key[0], it.key[1]); i != index || c != covered {
				t.Fatalf("scan gives %d, %b and its twin %d, %b", index, covered, i, c)
			}
			for _, node := range []int32{none, it.node} {
				for _, keep := range []func([]fourCostItem, []columns, int32) int{keepUndominated, keepUndominatedPortably} {
					if items := []fourCostItem{it, it}; keep(items, f.nodes, node) != 2*count(!dominated) || items[1] != it {
						t.Fatalf("%v is sifted wrongly", cost)
					}
				}
			}
			if !dominated {
				*list = append(slices.DeleteFunc(*list, func(old []int64) bool { return covers(cost, old) }), cost)
			}
			if f.add(it.node, it.key) == dominated || int(f.nodes[it.node].labels) != len(*list) {
				t.Fatalf("after %v the front has %d labels, want %d", cost, f.nodes[it.node].labels, len(*list))
			}
		}
	}
}
