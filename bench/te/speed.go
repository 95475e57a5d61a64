package main

import (
	"fmt"
	"log"
	"os"
	"slices"
	"strconv"
	"strings"

	"github.com/waymark-routing/waymark/bench/internal/harness"
	"github.com/waymark-routing/waymark/internal/graph"
	"github.com/waymark-routing/waymark/internal/report"
	"github.com/waymark-routing/waymark/internal/te/failure"
	"github.com/waymark-routing/waymark/internal/te/study"
	"github.com/waymark-routing/waymark/netfile"
)

func (in instance) speed(highsSample, clpSample int) {
	if text := os.Getenv("SAMPLE"); text != "" {
		highsSample = harness.Must(strconv.Atoi(text))
		clpSample = highsSample
	}
	warm := harness.Scratch("clp-warm")
	harness.Run("g++", "-O2", harness.Path("bench/te/clp/warm.cpp"), "-o", warm, "-lClp", "-lCoinUtils")
	table := report.NewTable("against", "failures solved", "its CPU s", "optimum's CPU s", "ratio", "target")
	schemes, ours := in.plan("--scheme", study.Optimal)
	states := schemes[study.Optimal].States
	add := func(against string, solved int, seconds float64, target string) {
		table.Add(against, fmt.Sprintf("%d of %d", solved, len(states)-1), report.Fixed(seconds, 2),
			report.Fixed(ours.CPU.Seconds(), 2), report.Fixed(seconds/ours.CPU.Seconds(), 1), target)
	}
	solved, seconds := in.highs(highsSample, len(states))
	add("HiGHS, afresh", solved, seconds, "at least 100")
	solved, seconds = in.clp(warm, clpSample, states)
	add("CLP, warm-started", solved, seconds, "at least 10")
	_, whole := in.plan("--scheme", study.StateDependent, "--save", harness.Scratch("plan.json"))
	add("state-dependent plan", len(states)-1, whole.CPU.Seconds(), "at most 10")
	harness.Print(string(in)+": time to the optimum of every state; a baseline's is estimated from the failures that it solved", table)
}

// highs estimates the time that ../shared/bench/teref.py takes to solve so many states.
func (in instance) highs(sample, states int) (solved int, seconds float64) {
	usage := harness.Run("/usr/bin/python3", harness.Path("bench/te/highs.py"), harness.Shared("bench"),
		in.file("graph"), in.file("demands"), strconv.Itoa(sample))
	times := strings.Fields(string(usage.Stdout))
	for _, text := range times {
		seconds += harness.Must(strconv.ParseFloat(text, 64))
	}
	return len(times), seconds / float64(len(times)) * float64(states)
}

// clp estimates the time of clp/warm.cpp, and checks our figures against its. A
// failure that cuts demands off would need another right-hand side, and is not sampled.
func (in instance) clp(program string, sample int, ours []study.StateSummary) (solved int, seconds float64) {
	problem := harness.Scratch(string(in) + ".mps")
	in.plan("--scheme", study.Optimal, "--failures", failure.None, "--export-lp", problem)
	g := harness.Must(graph.New(harness.Must(netfile.Load(in.file("graph"), netfile.Options{}))))
	states := harness.Must(failure.Of(g.Net, []string{"links"}))
	var connected []int
	for s := 1; s < len(ours); s++ {
		if ours[s].Dropped == 0 {
			connected = append(connected, s)
		}
	}
	solved = min(sample, len(connected))
	args, chosen := []string{problem}, []int{0}
	for i := range solved {
		s := connected[i*len(connected)/solved]
		var down []string
		for a, arc := range g.Arcs {
			if slices.Contains(states[s].Links, int(arc.Link)) {
				down = append(down, strconv.Itoa(a))
			}
		}
		args, chosen = append(args, strings.Join(down, ",")), append(chosen, s)
	}
	lines := strings.NewReader(string(harness.Run(program, args...).Stdout))
	for _, s := range chosen {
		var objective, cpu float64
		harness.Must(fmt.Fscan(lines, &objective, &cpu))
		if ratio := ours[s].Objective / objective; ratio < 0.99999 || ratio > 1.00101 {
			log.Fatalf("%s, %s: CLP finds %v, and Waymark %v", in, ours[s].Failure, objective, ours[s].Objective)
		}
		if s > 0 {
			cpu *= float64(len(ours)-1) / float64(solved)
		}
		seconds += cpu
	}
	return solved, seconds
}
