package hijack

// The filters that most nodes share. Higher indexes belong to single ASes, for one batch.
const (
	bystander = iota
	adopter
	sharedFilters
)

// A population is the bystanders or the adopters of a deployment.
type population struct {
	size        int32
	coreWeights []uint8 // beside the core: 1 for those that belong
	leaves      []node  // a family appears once for every 255 of its leaves that belong
	leafWeights []uint8
}

// A deployment is a layout with its ASes divided into bystanders and adopters.
type deployment struct {
	core        []node   // with their filters
	filterOf    []uint16 // those filters again, for a push
	populations [sharedFilters]population
	adopting    []int32 // beside the core and then the families: how many of its ASes adopt
}

func (d *deployment) setFilter(at, filter int32) {
	d.core[at].filter, d.filterOf[at] = filter, uint16(filter)
}

// divide runs for every draw of a sweep. It avoids branching on who adopts, which no processor can
// predict.
func (d *deployment) divide(l *layout, adopters []bool) {
	n := len(l.core)
	d.core, d.filterOf = append(d.core[:0], l.core...), zeroed(d.filterOf, n)
	d.adopting = zeroed(d.adopting, n+len(l.families))
	for u, adopts := range adopters {
		at := l.place[u]
		family := at >> 31 // all ones for a leaf
		d.adopting[(at^family)+(int32(n)&family)] += oneIf(adopts)
	}
	others, members := &d.populations[bystander], &d.populations[adopter]
	others.reset(l)
	members.reset(l)
	for at, adopts := range d.adopting[:n] {
		d.setFilter(int32(at), adopts)
		others.coreWeights[at], members.coreWeights[at] = uint8(1-adopts), uint8(adopts)
		members.size += adopts
	}
	others.size = int32(n) - members.size
	for i, family := range l.families {
		others.addLeaves(family, l.sizes[i]-d.adopting[n+i])
		family.filter = adopter
		members.addLeaves(family, d.adopting[n+i])
	}
}

func oneIf(b bool) int32 {
	if b {
		return 1
	}
	return 0
}

func (p *population) reset(l *layout) {
	*p = population{coreWeights: zeroed(p.coreWeights, len(l.core)), leaves: p.leaves[:0], leafWeights: p.leafWeights[:0]}
}

func (p *population) addLeaves(family node, n int32) {
	for p.size += n; n > 0xff; n -= 0xff {
		p.leaves, p.leafWeights = append(p.leaves, family), append(p.leafWeights, 0xff)
	}
	kept := len(p.leaves) + int(oneIf(n > 0))
	p.leaves, p.leafWeights = append(p.leaves, family)[:kept], append(p.leafWeights, uint8(n))[:kept]
}
