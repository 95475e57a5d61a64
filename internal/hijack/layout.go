package hijack

import (
	"cmp"
	"slices"

	"github.com/waymark-routing/waymark/internal/asgraph"
)

// A layout is the graph as the vector engine reads it.
//
// A leaf is an AS with neither customers nor peers. Nobody depends on its route, and leaves with
// the same providers choose alike, so they are folded into one family. Every other AS belongs to
// the core and has a row of its own, after those of its providers.
type layout struct {
	place     []int32 // of each AS: its index in core, or the complement of its family's index
	core      []node  // with their providers
	coreAS    []int32 // beside core
	families  []node  // with their providers
	sizes     []int32 // beside families
	providers []int32 // what the nodes point into: indexes in core
	// The peers of core[i] are peers[peersAt[i]:peersAt[i+1]], as ascending indexes in core.
	peers, peersAt []int32
}

// newLayout arranges a graph without provider cycles, given in an order with providers first.
func newLayout(g *asgraph.Graph, order []int32) *layout {
	l := &layout{place: make([]int32, g.Len())}
	depth := make([]int32, g.Len())
	var leaves []int32
	for _, u := range order {
		switch {
		case len(g.Customers(u)) > 0:
			for _, provider := range g.Providers(u) {
				depth[u] = max(depth[u], depth[provider]+1)
			}
			l.coreAS = append(l.coreAS, u)
		case len(g.Peers(u)) > 0:
			depth[u] = int32(g.Len())
			l.coreAS = append(l.coreAS, u)
		default:
			leaves = append(leaves, u)
		}
	}
	// Runs of equally many providers let the processor predict the end of each loop.
	alike := func(u, v int32) int {
		a, b := g.Providers(u), g.Providers(v)
		if len(a) != len(b) {
			return len(a) - len(b)
		}
		return slices.Compare(a, b)
	}
	slices.SortFunc(l.coreAS, func(u, v int32) int {
		if depth[u] != depth[v] {
			return cmp.Compare(depth[u], depth[v])
		}
		return alike(u, v)
	})
	for i, u := range l.coreAS {
		l.place[u] = int32(i)
		l.core = append(l.core, l.addProviders(g.Providers(u)))
	}
	slices.SortFunc(leaves, alike)
	for i, u := range leaves {
		if i == 0 || alike(leaves[i-1], u) != 0 {
			l.families, l.sizes = append(l.families, l.addProviders(g.Providers(u))), append(l.sizes, 0)
		}
		family := len(l.families) - 1
		l.place[u] = ^int32(family)
		l.sizes[family]++
	}
	l.addPeers(g)
	return l
}

// providersAt lists the providers of the ASes with the given place.
func (l *layout) providersAt(place int32) []int32 {
	nodes := l.core
	if place < 0 {
		nodes, place = l.families, ^place
	}
	return l.providers[nodes[place].first:nodes[place].end]
}

func (l *layout) addProviders(providers []int32) node {
	first := len(l.providers)
	for _, provider := range providers {
		l.providers = append(l.providers, l.place[provider])
	}
	return node{first: int32(first), end: int32(len(l.providers))}
}

func (l *layout) addPeers(g *asgraph.Graph) {
	l.peersAt = make([]int32, len(l.core)+1)
	next := make([]int32, g.Len())
	for i, u := range l.coreAS {
		next[u], l.peersAt[i+1] = l.peersAt[i], l.peersAt[i]+int32(len(g.Peers(u)))
	}
	l.peers = make([]int32, l.peersAt[len(l.core)])
	for i, u := range l.coreAS {
		for _, peer := range g.Peers(u) {
			l.peers[next[peer]] = int32(i)
			next[peer]++
		}
	}
}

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
	core        []node // with their filters
	populations [sharedFilters]population
	adopting    []int32 // beside the families
}

func (d *deployment) divide(l *layout, adopters []bool) {
	d.core = append(d.core[:0], l.core...)
	d.adopting = zeroed(d.adopting, len(l.families))
	for i := range d.populations {
		p := &d.populations[i]
		*p = population{coreWeights: zeroed(p.coreWeights, len(l.core)), leaves: p.leaves[:0], leafWeights: p.leafWeights[:0]}
	}
	for u, adopts := range adopters {
		if at := l.place[u]; adopts && at >= 0 {
			d.core[at].filter = adopter
		} else if adopts {
			d.adopting[^at]++
		}
	}
	for at, n := range d.core {
		d.populations[n.filter].coreWeights[at] = 1
		d.populations[n.filter].size++
	}
	for i, family := range l.families {
		d.populations[bystander].addLeaves(family, l.sizes[i]-d.adopting[i])
		family.filter = adopter
		d.populations[adopter].addLeaves(family, d.adopting[i])
	}
}

func (p *population) addLeaves(family node, n int32) {
	for p.size += n; n > 0; n -= 0xff {
		p.leaves, p.leafWeights = append(p.leaves, family), append(p.leafWeights, uint8(min(n, 0xff)))
	}
}

// zeroed gives n zeros, in the memory of s if they fit.
func zeroed[T any](s []T, n int) []T {
	s = slices.Grow(s[:0], n)[:n]
	clear(s)
	return s
}
