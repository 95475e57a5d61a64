package main

import (
	"log"
	"math/rand/v2"

	"github.com/dalzilio/rudd"

	"github.com/waymark-routing/waymark/bench/internal/harness"
	"github.com/waymark-routing/waymark/internal/report"
	"github.com/waymark-routing/waymark/traffic"
)

// diagrams does what a search does to predicates, with package traffic and with the BDD library rudd.
func diagrams() {
	const links = 1000
	bdd := harness.Must(rudd.New(24+16, rudd.Nodesize(1<<20), rudd.Cachesize(1<<18)))
	equals := func(first, width, value int) rudd.Node {
		n := bdd.True()
		for bit := range width {
			variable := bdd.NIthvar(first + width - 1 - bit)
			if value>>bit&1 == 1 {
				variable = bdd.Ithvar(first + width - 1 - bit)
			}
			n = bdd.And(n, variable)
		}
		return n
	}
	var ours []traffic.Predicate
	var theirs []rudd.Node
	for i := range links {
		ours = append(ours, harness.Must(traffic.Parse(ruleText(ruleForms[0][1], i))))
		theirs = append(theirs, bdd.Not(bdd.And(equals(0, 24, 10<<16|i/100<<8|2*(i%100)), equals(24, 16, 1000+2*i))))
	}
	var served [2]int
	mine := harness.Time(1, func() {
		served[0] = serve(ours, traffic.All(), traffic.Predicate.And, traffic.Predicate.AndNot, traffic.Predicate.Empty)
	})
	baseline := harness.Time(1, func() {
		served[1] = serve(theirs, bdd.True(),
			func(a, b rudd.Node) rudd.Node { return bdd.And(a, b) },
			func(a, b rudd.Node) rudd.Node { return bdd.And(a, bdd.Not(b)) },
			func(a rudd.Node) bool { return bdd.Equal(a, bdd.False()) })
	})
	if served[0] != served[1] {
		log.Fatalf("the libraries disagree: %v", served)
	}
	table := report.NewTable("rudd ms", "traffic ms", "ratio")
	table.Add(milliseconds(baseline), milliseconds(mine), report.Fixed(baseline.Seconds()/mine.Seconds(), 1))
	harness.Print("Predicates of 10,000 paths of eight links", table)
}

// serve offers ten random paths to each of many nodes, and counts those that serve a new flow.
func serve[P any](rules []P, all P, and, andNot func(P, P) P, empty func(P) bool) (useful int) {
	r := rand.New(rand.NewPCG(1, 1))
	for range 1000 {
		open := all
		for range 10 {
			flows := all
			for range 8 {
				flows = and(flows, rules[r.IntN(len(rules))])
			}
			if !empty(and(flows, open)) {
				useful++
			}
			open = andNot(open, flows)
		}
	}
	return useful
}
