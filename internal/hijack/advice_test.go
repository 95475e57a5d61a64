package hijack

import (
	"math/rand/v2"
	"slices"
	"testing"
)

// On a graph smaller than the shortlist, each recruit must be the best of all ASes.
func TestRecruitsAreTheBestNextAdopters(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	recruited := 0
	for round := range 24 {
		net := randomInternet(t, rng, 25, round%6 == 0)
		attack := []Attack{Prefix, Subprefix, ForgedOrigin, Leak}[round%4]
		s := Scenario{attack, UsualDefense(attack), make([]bool, net.Len())}
		victim := int32(net.Len() - 1)
		trials := Against(victim, slices.DeleteFunc(slices.Clone(net.Largest()), func(u int32) bool { return u == victim }))
		with := func(u int32) Total {
			more := s
			more.Adopters = slices.Clone(s.Adopters)
			more.Adopters[u] = true
			outcomes, err := net.Run(t.Context(), more, trials, Work{Threads: 3})
			if err != nil {
				t.Fatal(err)
			}
			return Sum(outcomes)
		}
		const wanted = 3
		recruits, err := net.Recruit(t.Context(), s, trials, with(victim), wanted, Work{Threads: 3})
		if err != nil {
			t.Fatal(err)
		}
		recruited += len(recruits)
		if len(recruits) < wanted {
			recruits = append(recruits, Recruit{AS: victim}) // nobody may beat leaving it at that
		}
		for _, r := range recruits {
			got := with(r.AS)
			if r.AS != victim && got != r.Total {
				t.Fatalf("round %d: recruit %+v really gives %v", round, r, got)
			}
			for u := range int32(net.Len()) {
				if other := with(u); other.Compare(got) < 0 {
					t.Fatalf("round %d: AS %d gives %v, better than the %v of AS %d", round, u, other, got, r.AS)
				}
			}
			s.Adopters[r.AS] = true
		}
	}
	if recruited < 24 {
		t.Errorf("only %d recruits were checked", recruited)
	}
}
