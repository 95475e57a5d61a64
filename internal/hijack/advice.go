package hijack

import (
	"cmp"
	"context"
	"slices"
)

// Against lists a trial for each attacker.
func Against(victim int32, attackers []int32) []Trial {
	trials := make([]Trial, len(attackers))
	for i := range attackers {
		trials[i] = Trial{Victim: victim, Attackers: attackers[i : i+1]}
	}
	return trials
}

// A Total adds up the tallies of all ASes over trials.
type Total [3]int64

// Sum adds up outcomes.
func Sum(outcomes []Outcome) Total {
	var total Total
	for _, outcome := range outcomes {
		for fate, n := range outcome.All {
			total[fate] += int64(n)
		}
	}
	return total
}

// Share is the part of the total that meets the fate, or 0 if it is empty.
func (t Total) Share(fate Fate) float64 {
	return float64(t[fate]) / float64(max(t[ToAttacker]+t[ToVictim]+t[Unreachable], 1))
}

// Compare orders totals of the same trials, best for the victim first.
func (t Total) Compare(other Total) int {
	return cmp.Or(cmp.Compare(other[ToVictim], t[ToVictim]), cmp.Compare(t[ToAttacker], other[ToAttacker]))
}

// A Recruit is an AS that should adopt next, and the result once it has.
type Recruit struct {
	AS    int32
	Total Total
}

// effort bounds the search for one recruit.
type effort struct{ explained, candidates, trials int }

func (net *Internet) effortFor(s Scenario) effort {
	const small = 1000 // ASes; on so few even the plain engine is quick
	if net.Vectorizes(s) || net.Len() <= small {
		return effort{explained: 48, candidates: 48, trials: 8 * lanes}
	}
	return effort{explained: 16, candidates: 9, trials: lanes / 2}
}

// Recruit finds up to n further adopters for the one victim of the trials, which must not be empty.
// Each brings the most traffic back to it, given those before. The search is greedy, and compares
// a short list of ASes on a sample of the trials; the totals that it reports are over all trials.
// It ends early when no AS on the list helps.
func (net *Internet) Recruit(ctx context.Context, s Scenario, trials []Trial, before Total, n int, work Work) ([]Recruit, error) {
	adopters := make([]bool, net.Len())
	copy(adopters, s.Adopters)
	s.Adopters = adopters
	effort, quietly := net.effortFor(s), Work{Threads: work.Threads}
	var recruits []Recruit
	for len(recruits) < n {
		candidates, err := net.shortlist(ctx, s, Thin(trials, effort.explained), effort.candidates)
		if err != nil || len(candidates) == 0 {
			return recruits, err
		}
		best, err := net.bestOf(ctx, s, candidates, Thin(trials, effort.trials), quietly)
		if err != nil {
			return nil, err
		}
		adopters[best] = true
		outcomes, err := net.Run(ctx, s, trials, work)
		if err != nil {
			return nil, err
		}
		after := Sum(outcomes)
		if after.Compare(before) >= 0 {
			break
		}
		recruits, before = append(recruits, Recruit{best, after}), after
	}
	return recruits, nil
}

// Thin picks at most n trials, evenly spaced.
func Thin(trials []Trial, n int) []Trial {
	if len(trials) <= n {
		return trials
	}
	sample := make([]Trial, n)
	for i := range sample {
		sample[i] = trials[i*len(trials)/n]
	}
	return sample
}

// shortlist names the ASes worth trying. Those nearest the victim can help by what they publish,
// and those that carry the most stolen traffic by what they refuse.
func (net *Internet) shortlist(ctx context.Context, s Scenario, trials []Trial, n int) ([]int32, error) {
	stolen := make([]int64, net.Len())
	s.Attack = s.Attack.Parts()[0]
	simulator := net.NewSimulator(s)
	for _, t := range trials {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		for u, step := range simulator.explain(t).Steps {
			if step.Fate != ToVictim && !simulator.attacks(int32(u)) {
				stolen[u] += int64(step.Carries)
			}
		}
	}
	carriers := slices.Clone(net.Largest())
	slices.SortStableFunc(carriers, func(u, v int32) int { return cmp.Compare(stolen[v], stolen[u]) })

	victim := trials[0].Victim
	var list []int32
	fill := func(ases []int32, size int) {
		for _, u := range ases {
			if len(list) < size && u != victim && !s.Adopters[u] && !slices.Contains(list, u) {
				list = append(list, u)
			}
		}
	}
	fill(net.Providers(victim), n/3)
	for _, provider := range net.Providers(victim) {
		fill(net.Providers(provider), n/3)
	}
	fill(carriers, n)
	return list, nil
}

// bestOf tries each candidate as one more adopter. Of equals it takes the first.
func (net *Internet) bestOf(ctx context.Context, s Scenario, candidates []int32, trials []Trial, work Work) (int32, error) {
	totals := make([]Total, len(candidates))
	err := net.inParallel(ctx, s, len(candidates), work, func(simulator *Simulator, i int) (int, error) {
		with, outcomes := s, make([]Outcome, len(trials))
		with.Adopters = slices.Clone(s.Adopters)
		with.Adopters[candidates[i]] = true
		simulator.Switch(with)
		err := simulator.Run(ctx, trials, outcomes)
		totals[i] = Sum(outcomes)
		return len(trials), err
	})
	return candidates[slices.Index(totals, slices.MinFunc(totals, Total.Compare))], err
}
