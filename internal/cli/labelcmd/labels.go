// Package labelcmd holds the command that shows what each router installs.
package labelcmd

import (
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/spf13/pflag"

	"github.com/waymark-routing/waymark/internal/cli/command"
	"github.com/waymark-routing/waymark/internal/cli/netload"
	"github.com/waymark-routing/waymark/internal/graph"
	"github.com/waymark-routing/waymark/internal/label"
)

// Commands returns labels.
func Commands() []command.Spec {
	l := &labels{}
	return []command.Spec{{
		Name:  "labels",
		Args:  "NETWORK",
		Short: "Show each router's ingress classifier and label-swap table",
		Long: `
Labels shows what each router would install. The classifier puts the router's
own traffic on labels, following the node's needs. The swap table sends each
label on to a neighbour, and has an entry for every route worth having.

The exit code is 1 if traffic is dropped because no route meets its need.`,
		Example: `
waymark labels examples/backbone.yaml --from ams
waymark labels examples/backbone.yaml --format json`,
		Flags: func(flags *pflag.FlagSet) {
			flags.StringVar(&l.from, "from", "", "show only the tables of `NODE` (default every node)")
			l.load.Register(flags)
		},
		Run: l.run,
	}}
}

const outOfTime = "time ran out; allow more with --timeout"

type labels struct {
	load netload.Flags
	from string
}

func (l *labels) run(ctx context.Context, run *command.Run) error {
	n, err := l.load.Network(run, run.Args[0])
	if err != nil {
		return err
	}
	g, err := graph.New(n)
	if err != nil {
		return fmt.Errorf("%s: %w", run.Args[0], err)
	}
	tables, err := l.tables(ctx, run, g)
	if err == nil {
		err = stream(ctx, run, g, tables)
	}
	switch {
	case errors.Is(err, context.DeadlineExceeded):
		return run.Undecided(outOfTime, map[string]any{"labels": []any{}})
	case err == nil && warnOfUnmetNeeds(run, g, tables):
		return command.ExitFinding
	}
	return err
}

func stream(ctx context.Context, run *command.Run, g *graph.Graph, tables []*label.Table) error {
	var cutShort error
	err := run.Stream(func(w io.Writer) error {
		err := newPrinter(g).print(ctx, w, run, tables)
		if errors.Is(err, context.DeadlineExceeded) && run.Output == "" {
			// What has gone to standard output cannot be taken back, so it counts as the result.
			cutShort, err = err, nil
		}
		return err
	})
	return errors.Join(err, cutShort)
}

func (l *labels) tables(ctx context.Context, run *command.Run, g *graph.Graph) ([]*label.Table, error) {
	tooLarge := g.Nodes() > label.MaxRouters
	if !run.Given("from") {
		tables, err := label.All(ctx, g, run.Threads)
		if tooLarge {
			err = fmt.Errorf("%w\npick one with --from", err)
		}
		return tables, err
	}
	node, err := g.Find(l.from)
	if err != nil {
		return nil, fmt.Errorf("--from: %w", err)
	}
	if tooLarge {
		run.Notef("with more than %d routers, the entries that %s would hold only for others are left out", label.MaxRouters, g.Name(node))
		t, err := label.One(ctx, g, node, run.Threads)
		return []*label.Table{t}, err
	}
	// Any other router may need this one to keep a remainder alive.
	tables, err := label.All(ctx, g, run.Threads)
	if err != nil {
		return nil, err
	}
	return tables[node : node+1], nil
}
