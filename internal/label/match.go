package label

import (
	"context"
	"slices"

	"github.com/waymark-routing/waymark/internal/graph"
	"github.com/waymark-routing/waymark/internal/input"
	"github.com/waymark-routing/waymark/internal/parallel"
	"github.com/waymark-routing/waymark/internal/pareto"
)

// These limits keep all tables together under 1 GB.
const (
	MaxRouters   = 3000       // for [All]
	maxRoutes    = 10_000_000 // of all routers
	searchMemory = 256 << 20  // in bytes; more than a router with labels to spare needs
)

// All returns the table of every router, with next labels.
//
// As in the thesis (Fig. 6.3), a router finds each next label in the table of
// the next hop. The thesis looks there for a route of the same weight and
// traffic, and there may be none: a bottleneck hides a difference from one
// router that the next one sees, and several routes may share the traffic
// between them. So here the match is by path, and a neighbour that lacks the
// remainder of a route adds an entry to keep it alive.
func All(ctx context.Context, g *graph.Graph, threads int) ([]*Table, error) {
	if g.Nodes() > MaxRouters {
		return nil, input.Errorf("there are %d routers, and the tables of at most %d are built together", g.Nodes(), MaxRouters)
	}
	nodes := make([]int32, g.Nodes())
	for i := range nodes {
		nodes[i] = int32(i)
	}
	tables, err := ownTables(ctx, g, nodes, threads)
	if err != nil {
		return nil, err
	}
	match := func(_ context.Context, node int, _ func(struct{}) bool) error {
		tables.match(tables[node])
		return nil
	}
	if err := parallel.Ordered(ctx, len(tables), threads, match, nil); err != nil {
		return nil, err
	}
	// Entries are added in one order, so that labels do not depend on threads.
	for _, t := range tables {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		for i := range int32(len(t.paths)) {
			if t.paths[i].held && (t.paths[i].rest == unmatched || i > t.routes) {
				tables.keepAlive(t, i)
			}
		}
	}
	for _, t := range tables {
		if err := checkSize(g, t.Node, len(t.paths)); err != nil {
			return nil, err
		}
	}
	return tables, nil
}

// One returns the table of one router from its own routes and its neighbours',
// with next labels. It lacks the remainders that [All] has it keep alive for others.
func One(ctx context.Context, g *graph.Graph, node int32, threads int) (*Table, error) {
	nodes := []int32{node}
	for arc, end := g.Out(node); arc < end; arc++ {
		nodes = append(nodes, g.Arcs[arc].Head)
	}
	slices.Sort(nodes)
	tables, err := ownTables(ctx, g, slices.Compact(nodes), threads)
	if err != nil {
		return nil, err
	}
	for i := range int32(len(tables[node].paths)) {
		tables.remainder(tables[node], i)
	}
	return tables[node], nil
}

func ownTables(ctx context.Context, g *graph.Graph, nodes []int32, threads int) (routers, error) {
	tables := make(routers, g.Nodes())
	solver, routes := pareto.NewSolver(g, pareto.Options{AgreeOnTies: true, Memory: searchMemory}, threads), 0
	build := func(ctx context.Context, i int, emit func(*Table) bool) error {
		t, err := newTable(ctx, g, solver, nodes[i])
		if err == nil {
			emit(t)
		}
		return err
	}
	err := parallel.Ordered(ctx, len(nodes), threads, build, func(t *Table) error {
		tables[t.Node] = t
		if routes += max(len(t.paths), len(t.Ingress)); routes > maxRoutes {
			return tooMany("the routers have more than %d routes or rules in all", maxRoutes)
		}
		return nil
	})
	return tables, err
}

// routers holds the table of each node.
type routers []*Table

func (r routers) nextHop(t *Table, i int32) *Table { return r[t.g.Arcs[t.paths[i].first].Head] }

// match finds the remainders of a router's routes among its neighbours' routes.
// A route is its parent and an arc, so its remainder is its parent's and that
// arc: one look-up, however long the path.
func (r routers) match(t *Table) {
	for i := int32(1); i <= t.routes; i++ {
		p := &t.paths[i]
		if p.parent == 0 {
			continue
		}
		next := r.nextHop(t, i)
		if rest := *next.index.slot(next.paths, extension{t.paths[p.parent].rest, p.arc}); rest > 0 && rest <= next.routes {
			p.rest = rest
		}
	}
}

// keepAlive has the routers along a path hold its remainders, up to one that does so already.
func (r routers) keepAlive(t *Table, i int32) {
	for {
		t, i = r.nextHop(t, i), r.remainder(t, i)
		if i == 0 || t.paths[i].held {
			return
		}
		t.paths[i].held = true
	}
}

// remainder returns a path's number in the next hop's table, where it is added if need be.
func (r routers) remainder(t *Table, i int32) int32 {
	if p := t.paths[i]; p.rest == unmatched {
		t.paths[i].rest = r.nextHop(t, i).extend(extension{r.remainder(t, p.parent), p.arc})
	}
	return t.paths[i].rest
}
