package main

import (
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"os"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/waymark-routing/waymark/bench/harness"
	"github.com/waymark-routing/waymark/internal/report"
)

const (
	trials = 100_000
	runs   = 3
)

func write(name string, text []byte) string {
	path := harness.Scratch(name)
	harness.Check(os.WriteFile(path, text, 0o644))
	return path
}

// inputs writes the 2025 graph as the baseline needs it, uncompressed, and random pairs on it.
func inputs() (graph, pairs string) {
	file := openSnapshot(graph2025)
	g, rng := parse(file), rand.New(rand.NewPCG(1, 1))
	rows, n := []byte("victim,attacker\n"), int32(g.Len())
	for range trials {
		victim := rng.Int32N(n)
		rows = fmt.Appendf(rows, "%d,%d\n", g.ASN(victim), g.ASN((victim+1+rng.Int32N(n-1))%n))
	}
	return write("hijack-2025.txt", []byte(file.Text)), write("hijack-pairs.csv", rows)
}

// baselineRate is the rate of asref's inner loop, without the time that it takes to read the graph.
func baselineRate(graph string) (best float64) {
	for range runs {
		var result struct {
			Rate float64 `json:"trials_per_cpu_second"`
		}
		harness.Check(json.Unmarshal(harness.Run(harness.Baseline("asref"), "bench", graph, "4000").Stdout, &result))
		best = max(best, result.Rate)
	}
	return best
}

func speed() {
	graph, pairs := inputs()
	baseline := baselineRate(graph)
	timed := func(threads int, command []string, flags string) time.Duration {
		args := slices.Concat(command, strings.Fields(flags), []string{"--format", "json", "--threads", strconv.Itoa(threads)})
		return harness.Fastest(runs, harness.Waymark(), args...).Wall
	}
	hijack := []string{"as", "hijack", graph, "--pairs", pairs}
	sweep := []string{"as", "sweep", graph, "--trials", strconv.Itoa(trials)}
	table := report.NewTable("run", "seconds", "trials/s", "times asref", "times the first", "target")
	first := timed(1, hijack, "")
	add := func(name string, took time.Duration, target string) {
		rate := trials / took.Seconds()
		table.Add(name, report.Fixed(took.Seconds(), 2), int(rate), report.Fixed(rate/baseline, 1), report.Fixed(took.Seconds()/first.Seconds(), 2), target)
	}
	add("pairs: prefix", first, "8 times asref; goal 30")
	add("pairs: prefix, graph in bzip2", timed(1, []string{"as", "hijack", harness.Shared("data/as/" + graph2025), "--pairs", pairs}, ""), "")
	add("sweep: prefix", timed(1, sweep, ""), "")
	for _, c := range []struct{ attack, defense, target string }{
		{"prefix", "rov", "3 times the first"},
		{"forged-origin", "aspa", "3 times the first"},
		{"subprefix", "rov", "3 times the first"},
		{"leak", "aspa", ""},
	} {
		name, flags := c.attack+", "+c.defense+" at 50%", "--attack "+c.attack+" --defense "+c.defense
		add("pairs: "+name, timed(1, hijack, flags+" --adopters random:50%"), c.target)
		add("sweep: "+name, timed(1, sweep, flags+" --adoption 50"), c.target)
	}
	harness.Print(fmt.Sprintf("%d trials on the 2025 graph, one thread, whole process; asref runs %.0f a second", trials, baseline), table)

	table = report.NewTable("run", "one thread, s", "two threads, s", "speed-up", "target")
	scale := func(name string, one, two time.Duration) {
		table.Add(name, report.Fixed(one.Seconds(), 2), report.Fixed(two.Seconds(), 2), report.Fixed(one.Seconds()/two.Seconds(), 2), 1.8)
	}
	scale("100,000 pairs", first, timed(2, hijack, ""))
	long := []string{"as", "sweep", graph, "--trials", strconv.Itoa(10 * trials)}
	scale("sweep of 1,000,000 trials", timed(1, long, ""), timed(2, long, ""))
	harness.Print("Two cores, whole process", table)
}

func memory() {
	table := report.NewTable("trials", "peak, MB", "target")
	for _, n := range []int{trials / 10, trials, 20 * trials} {
		usage := harness.Run(harness.Waymark(), "as", "sweep", harness.Shared("data/as/"+graph2025),
			"--trials", strconv.Itoa(n), "--defense", "rov", "--adoption", "50", "--threads", "2")
		table.Add(n, usage.PeakBytes/1e6, "under 300")
	}
	harness.Print("Memory of a sweep on the 2025 graph, two threads", table)
}
