// Command hijack measures the hijack simulator, and redraws the figures of Suchara's chapter 3.
//
//	go run ./bench/hijack           speed and memory, beside their targets
//	go run ./bench/hijack thesis    the thesis' claims, and its figures in dist/bench/hijack-thesis.html
package main

import (
	"fmt"
	"os"
	"slices"

	"github.com/waymark-routing/waymark/bench/harness"
	"github.com/waymark-routing/waymark/internal/asgraph"
	"github.com/waymark-routing/waymark/internal/input"
)

const graph2025 = "20250901.as-rel2.txt.bz2"

func main() {
	parts := map[string]func(){"speed": speed, "memory": memory, "thesis": thesis}
	names := os.Args[1:]
	if len(names) == 0 {
		names = []string{"speed", "memory"}
	}
	if slices.ContainsFunc(names, func(name string) bool { return parts[name] == nil }) {
		harness.Check(fmt.Errorf("the parts are speed, memory and thesis, not %q", names))
	}
	for _, name := range names {
		parts[name]()
	}
}

func openSnapshot(name string) *input.File {
	return harness.Must(input.Open(harness.Shared("data/as/" + name)))
}

func parse(file *input.File) *asgraph.Graph {
	return harness.Must(asgraph.Parse(file, asgraph.AnyForm))
}
