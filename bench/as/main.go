// Command as measures loading and surveying the 2025 AS graph against ../shared/bench/asref.cpp.
//
//	go run ./bench/as [load] [pairs]
package main

import (
	"encoding/json"
	"fmt"
	"os"
	"slices"
	"time"

	"github.com/waymark-routing/waymark/bench/harness"
	"github.com/waymark-routing/waymark/internal/input"
	"github.com/waymark-routing/waymark/internal/report"
)

func main() {
	parts := []string{"load", "pairs"}
	for _, part := range os.Args[1:] {
		if !slices.Contains(parts, part) {
			harness.Check(input.Unknown("part", part, parts))
		}
	}
	if len(os.Args) > 1 {
		parts = os.Args[1:]
	}
	graph := harness.Scratch("20250901.as-rel2.txt")
	text := harness.Must(input.Open(harness.Shared("data/as/20250901.as-rel2.txt.bz2"))).Text
	harness.Check(os.WriteFile(graph, []byte(text), 0o644))
	waymark, baseline := harness.Waymark(), harness.Baseline("asref")

	table := report.NewTable("task", "baseline s", "waymark s", "cpu s", "peak MB", "speed-up", "target")
	add := func(task string, theirs time.Duration, ours harness.Usage, target string) {
		table.Add(task, seconds(theirs), seconds(ours.Wall), seconds(ours.CPU), ours.PeakBytes/1e6, report.Fixed(theirs.Seconds()/ours.Wall.Seconds(), 1), target)
	}
	if slices.Contains(parts, "load") {
		theirs := harness.Fastest(10, baseline, "routes", graph, "3356")
		ours := harness.Fastest(10, waymark, "as", "paths", graph, "--to", "3356", "--summary", "--format", "json")
		if want, got := parse(theirs).SumHops, parse(ours).SumHops; got != want {
			harness.Check(fmt.Errorf("the routes have %d hops, and the baseline's %d", got, want))
		}
		add("load, and route one origin", theirs.Wall, ours, "5, under 100 MB")
	}
	if slices.Contains(parts, "pairs") {
		ours := harness.Run(waymark, "as", "stats", graph, "--threads", "2", "--format", "json")
		// The baseline's own clock leaves out its loading and its self-check.
		trials := parse(ours).ASes
		rate := parse(harness.Run(baseline, "bench", graph, fmt.Sprint(trials))).Rate
		add(fmt.Sprintf("all pairs, against %d hijack trials", trials), time.Duration(float64(trials)/rate*float64(time.Second)), ours, "1")
	}
	harness.Print("The AS graph of 2025", table)
}

// An answer has the fields used here, from the JSON of either program.
type answer struct {
	SumHops int64   `json:"sum_hops"`
	ASes    int     `json:"ases"`
	Rate    float64 `json:"trials_per_cpu_second"`
}

func parse(run harness.Usage) (a answer) {
	harness.Check(json.Unmarshal(run.Stdout, &a))
	return a
}

func seconds(d time.Duration) report.Figure { return report.Fixed(d.Seconds(), 3) }
