package bgp

import (
	"math/rand/v2"
	"testing"
)

func TestCountOnLongPathsThatShareTails(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	draw := func() uint32 { return random.Uint32N(150) << (12 * random.UintN(3)) }
	paths := []Path{{}, new(Guesser).Outline(NewPath(make([]Hop, 2*scannedHops)...))}
	for range 2000 {
		p := paths[len(paths)-1-random.IntN(2)].PrependHop(Hop{draw(), Segment(random.UintN(3))})
		if random.IntN(50) == 0 {
			p = p.WithoutConfed()
		}
		paths = append(paths, p)
		as, want := draw(), 0
		for _, h := range p.Hops() {
			if h.AS == as {
				want++
			}
		}
		if got := p.Count(as); got != want {
			t.Fatalf("AS%d is %d times on a path of %d hops, but Count gives %d", as, want, len(p.Hops()), got)
		}
	}
	if last := paths[len(paths)-1]; last.head.index == nil {
		t.Errorf("a path of %d hops has no index", len(last.Hops()))
	}
}
