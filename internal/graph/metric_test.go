package graph

import (
	"strings"
	"testing"

	"github.com/waymark-routing/waymark/network"
)

// chain returns links in a row, and the path over all of them.
func chain(combine network.Combine, values ...float64) (*Graph, Path, error) {
	n := &network.Network{Metrics: []network.Metric{{Name: "m", Combine: combine}}, Nodes: make([]network.Node, len(values)+1)}
	var path Path
	for i, v := range values {
		n.Links = append(n.Links, network.Link{From: i, To: i + 1, OneWay: true, Values: []float64{v}})
		path = append(path, int32(i))
	}
	g, err := New(n)
	return g, path, err
}

func TestAPathMeetsItsOwnValueExactly(t *testing.T) {
	for _, c := range []struct {
		combine network.Combine
		values  []float64
		want    float64
	}{
		{network.Sum, []float64{0.1, 0.2}, 0.3},
		{network.Sum, []float64{1e15, 1e15, 1}, 2e15 + 1},
		{network.Sum, []float64{1e-30, 2e-30}, 3e-30},
		{network.Sum, []float64{1e9, 0.000001}, 1000000000.000001},
		{network.Sum, []float64{0, 0}, 0},
		{network.Min, []float64{40, 2.5, 100}, 2.5},
		{network.Loss, []float64{0.1, 0.1}, 0.19},
		{network.Loss, []float64{0.001, 0.001, 0.001}, 0.002997001},
		{network.Loss, []float64{1e-7, 1e-7}, 1.9999999e-7},
		{network.Loss, []float64{0, 0}, 0},
	} {
		g, path, err := chain(c.combine, c.values...)
		if err != nil {
			t.Fatal(err)
		}
		if got := g.Value(path, 0); got != c.want {
			t.Errorf("%v: got %v, want %v", c.values, got, c.want)
		}
		for _, strict := range []bool{false, true} {
			if limits, _ := g.Limits(network.Bound{Metric: "m", Value: c.want, Strict: strict}); g.Within(path, limits) == strict {
				t.Errorf("%v: a bound of %v, strict %v, is misjudged", c.values, c.want, strict)
			}
		}
	}
}

func TestNeedlessDigitsAreRoundedAndNeededOnesRefused(t *testing.T) {
	g, path, err := chain(network.Sum, 1.0/3000, 5000)
	if err != nil || g.Value(path[:1], 0) != 0.00033333333333 {
		t.Errorf("got %v, %v", g.Value(path[:1], 0), err)
	}
	if _, _, err := chain(network.Sum, 1e15, 1e-9); err == nil || !strings.Contains(err.Error(), "overflow") {
		t.Errorf("got %v", err)
	}
}
