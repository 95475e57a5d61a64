// Command te benchmarks load balancing on the REPETITA instances, with every
// single-link failure, on one thread, in CPU seconds.
//
//	go run ./bench/te [rf3967] [synth100] [quality] [rf1239]
//
// The baselines take hours over all failures, so they solve an evenly spaced
// sample, and their time is scaled up. SAMPLE=1000 makes them solve all.
package main

import (
	"encoding/json"
	"fmt"
	"log"
	"path/filepath"

	"github.com/waymark-routing/waymark/bench/internal/harness"
	"github.com/waymark-routing/waymark/internal/report"
	"github.com/waymark-routing/waymark/internal/te/study"
)

var waymark string

func main() {
	waymark = harness.Waymark()
	harness.Parts([]harness.Part{
		{Name: "rf3967", Run: func() { instance("rf3967").speed(3, 24) }},
		{Name: "synth100", Run: func() { instance("synth100").speed(1, 8) }},
		{Name: "quality", Run: quality},
		{Name: "rf1239", Run: large},
	})
}

// An instance is the start of the names of a REPETITA graph and its demands.
type instance string

func (in instance) file(ending string) string {
	names := harness.Must(filepath.Glob(filepath.Join(harness.Shared("data/te/repetita"), string(in)+"*."+ending)))
	if len(names) != 1 {
		log.Fatalf("%s has %d files that end in %s", in, len(names), ending)
	}
	return names[0]
}

func (in instance) plan(args ...string) (map[string]study.Summary, harness.Usage) {
	args = append([]string{"te", "plan", in.file("graph"), "--demands", in.file("demands"), "--threads", "1", "--format", "json"}, args...)
	usage := harness.Run(waymark, args...)
	var result struct{ Schemes map[string]study.Summary }
	harness.Check(json.Unmarshal(usage.Stdout, &result))
	return result.Schemes, usage
}

// quality compares state-dependent splitting with the optimum's proved bound,
// at the highest load that leaves the optimum without overload, and at scale 1.
func quality() {
	table := report.NewTable("instance", "scale", "optimum's peak", "state-dependent", "target", "paths, 9 in 10", "target", "state-independent", "equal")
	for _, in := range []instance{"Abilene", "AttMpls", "Geant2012", "synth50", "rf3967", "rf1755", "synth100"} {
		least, _ := in.plan("--scheme", study.Optimal, "--objective", "utilization", "--gap", "1%")
		for i, scale := range []float64{study.Round(0.99/least[study.Optimal].Worst, 2), 1} {
			schemes, _ := in.plan("--scheme", "optimal,state-dependent,state-independent,equal", "--scale", fmt.Sprint(scale))
			above := func(scheme string) string {
				return fmt.Sprintf("+%.2f%%", 100*(schemes[scheme].Objective/schemes[study.Optimal].LowerBound-1))
			}
			table.Add(string(in), scale, report.Percent(schemes[study.Optimal].Worst), above(study.StateDependent), []string{"+1%", ""}[i],
				schemes[study.StateDependent].Paths.P90, 7, above(study.StateIndependent), above(study.Equal))
		}
	}
	harness.Print("Cost above the optimum's lower bound", table)
}

func large() {
	table := report.NewTable("schemes", "CPU s", "peak MB", "target MB")
	for _, schemes := range []string{study.Optimal, study.StateDependent, "optimal,state-dependent,state-independent,equal,ospf,ecmp"} {
		args := []string{"--scheme", schemes}
		if schemes != study.Optimal {
			args = append(args, "--save", harness.Scratch("rf1239.json"))
		}
		_, usage := instance("rf1239").plan(args...)
		table.Add(schemes, report.Fixed(usage.CPU.Seconds(), 1), usage.PeakBytes/1e6, 4000)
	}
	harness.Print("rf1239: 315 nodes, 96,000 demands, 972 failures", table)
}
