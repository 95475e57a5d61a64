package asgraph

import (
	"fmt"
	"slices"
)

// directASNs bounds the ASNs that are looked up in an array, which is several times as fast as a
// map. Every number that the registries have handed out is far below it.
const directASNs = 1 << 21

// number gives each AS an index, in ASN order, and each link the indexes of its ends.
func number(links []Link) (asns []ASN, ends [][2]int32, err error) {
	var largest ASN
	for _, l := range links {
		largest = max(largest, l.A, l.B)
	}
	// The array is kept in proportion, so that a tiny graph with one large ASN stays cheap.
	direct := make([]int32, min(int64(largest)+1, directASNs, 16*int64(len(links))))
	sparse := map[ASN]int32{}
	for _, l := range links {
		for _, asn := range [...]ASN{l.A, l.B} {
			if asn < ASN(len(direct)) {
				direct[asn] = 1
			} else {
				sparse[asn] = 1
			}
		}
		if len(sparse) > MaxASes {
			break
		}
	}
	for asn, used := range direct {
		if used != 0 {
			direct[asn] = int32(len(asns))
			asns = append(asns, ASN(asn))
		}
	}
	low := len(asns)
	if low+len(sparse) > MaxASes {
		return nil, nil, fmt.Errorf("the graph has more than %d ASes", MaxASes)
	}
	for asn := range sparse {
		asns = append(asns, asn)
	}
	slices.Sort(asns[low:])
	for u := low; u < len(asns); u++ {
		sparse[asns[u]] = int32(u)
	}
	index := func(asn ASN) int32 {
		if asn < ASN(len(direct)) {
			return direct[asn]
		}
		return sparse[asn]
	}
	ends = make([][2]int32, len(links))
	for i, l := range links {
		ends[i] = [2]int32{index(l.A), index(l.B)}
	}
	return asns, ends, nil
}
