package study

import (
	"context"
	"slices"

	"github.com/waymark-routing/waymark/internal/input"
	"github.com/waymark-routing/waymark/internal/te"
	"github.com/waymark-routing/waymark/internal/te/demand"
	"github.com/waymark-routing/waymark/internal/te/failure"
)

// GravityLoad is how full the best routing of a gravity matrix leaves the fullest link.
const GravityLoad = 0.4

// Gravity returns a gravity matrix that fills the network to about [GravityLoad].
// Nodes that cannot reach each other get no demand.
func (t *Topology) Gravity(ctx context.Context, r *demand.Reader) (demand.Matrix, error) {
	leaving, entering, total := make([]float64, t.Nodes()), make([]float64, t.Nodes()), 0.0
	for _, arc := range t.arcs {
		leaving[arc.From] += arc.Capacity
		entering[arc.To] += arc.Capacity
		total += arc.Capacity
	}
	m, err := r.Gravity(leaving, entering)
	if err != nil {
		return m, err
	}
	m.Scale(total)
	s, err := New(t, []demand.Matrix{m}, []failure.State{{Name: failure.None, Weight: 1}}, te.Utilization)
	if err != nil {
		return m, err
	}
	opt, err := te.Optimize(ctx, s.Problem, te.Options{Gap: 0.01})
	if err != nil {
		return m, err
	}
	if len(opt.Lost[0]) == len(m.Demands) {
		return m, input.Errorf("no link is open to traffic without a class").WithHint("list demands with their classes in a file")
	}
	for _, d := range opt.Lost[0] {
		m.Demands[d].Volume = 0
	}
	m.Demands = slices.DeleteFunc(m.Demands, func(d demand.Demand) bool { return d.Volume == 0 })
	m.Scale(Round(GravityLoad/opt.Value(s.Problem), 2))
	return m, nil
}
