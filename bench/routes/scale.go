package main

import (
	"fmt"
	"io"

	"github.com/waymark-routing/waymark/bench/internal/harness"
	"github.com/waymark-routing/waymark/internal/report"
)

// scale varies what the thesis varies (3.6): size, degree and the range of the metrics.
func scale() {
	binary := harness.Waymark()
	table := report.NewTable("nodes", "degree", "range", "metrics", "routes", "ms", "ns per route", "peak bytes per route")
	for _, c := range [][4]int{
		{16000, 8, 1000, 2}, {160000, 8, 1000, 2},
		{16000, 8, 1000, 4}, {50000, 8, 1000, 4}, {160000, 8, 1000, 4},
		{16000, 16, 1000, 4}, {16000, 32, 1000, 4},
		{16000, 8, 100, 4}, {16000, 8, 65535, 4},
	} {
		file := harness.Scratch("scale.gr")
		harness.Check(report.WriteFile(file, func(w io.Writer) error {
			n := randomNetwork(c[0], c[1], c[3], c[2])
			fmt.Fprintln(w, "p sp", len(n.Nodes), 2*len(n.Links))
			for _, l := range n.Links {
				costs := fmt.Sprint(l.Values)
				fmt.Fprintf(w, "a %d %d %s\na %[2]d %[1]d %[3]s\n", l.From+1, l.To+1, costs[1:len(costs)-1])
			}
			return nil
		}))
		count, usage := countRoutes(binary, file, "--from", "1", "--threads", "1")
		table.Add(c[0], c[1], c[2], c[3], count, milliseconds(usage.Wall), int(usage.Wall)/count, int(usage.PeakBytes)/count)
	}
	harness.Print("One table: the whole process, with its input (target: 64 bytes per route at four metrics)", table)
}
