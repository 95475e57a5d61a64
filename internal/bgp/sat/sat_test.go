package sat

import (
	"context"
	"errors"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestCountsModelsLikeATruthTable(t *testing.T) {
	const variables = 9
	random := rand.New(rand.NewPCG(1, 1))
	for range 300 {
		s := New(1 << 40)
		vars, clauses := make([]Lit, variables), make([][]Lit, 10+random.IntN(35))
		for i := range vars {
			vars[i] = s.Var()
		}
		for i := range clauses {
			for range 3 {
				clauses[i] = append(clauses[i], vars[random.IntN(variables)]^Lit(random.IntN(2)))
			}
			s.Add(s.Or(clauses[i][:2]...), clauses[i][2])
		}
		satisfies := func(holds func(Lit) bool) bool {
			return !slices.ContainsFunc(clauses, func(c []Lit) bool { return !slices.ContainsFunc(c, holds) })
		}
		left := 0
		for bits := range 1 << variables {
			if satisfies(func(l Lit) bool { return bits>>(l.variable()-1)&1 != int(l&1) }) {
				left++
			}
		}
		for found, _ := s.Solve(t.Context()); found; found, _ = s.Solve(t.Context()) {
			if left--; !satisfies(s.Holds) {
				t.Fatalf("a model breaks %v", clauses)
			}
			other := slices.Clone(vars)
			for i, l := range vars {
				if s.Holds(l) {
					other[i] = l.Not()
				}
			}
			s.Add(other...)
		}
		if left != 0 {
			t.Fatalf("%d models of %v were missed", left, clauses)
		}
	}
}

func pigeonhole(holes int, effort int64) *Solver {
	s := New(effort)
	in := make([][]Lit, holes+1)
	for pigeon := range in {
		for hole := range holes {
			in[pigeon] = append(in[pigeon], s.Var())
			for _, other := range in[:pigeon] {
				s.Add(in[pigeon][hole].Not(), other[hole].Not())
			}
		}
		s.Add(in[pigeon]...)
	}
	return s
}

func TestRefutesAndStops(t *testing.T) {
	if found, err := pigeonhole(7, 1<<40).Solve(t.Context()); found || err != nil {
		t.Errorf("eight pigeons in seven holes: %v, %v", found, err)
	}
	if _, err := pigeonhole(14, 100_000).Solve(t.Context()); !errors.Is(err, ErrGaveUp) {
		t.Errorf("with little effort: %v", err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := pigeonhole(14, 1<<40).Solve(ctx); !errors.Is(err, context.Canceled) {
		t.Errorf("after cancelling: %v", err)
	}
}
