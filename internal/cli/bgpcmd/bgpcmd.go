// Package bgpcmd holds the commands that study BGP networks: check, routes and trace.
package bgpcmd

import (
	"context"

	"golang.org/x/sync/errgroup"

	"github.com/waymark-routing/waymark/internal/bgp/stable"
	"github.com/waymark-routing/waymark/internal/cli/command"
)

// Commands returns the commands of this package.
func Commands() []command.Spec { return []command.Spec{checkSpec(), routesSpec(), traceSpec()} }

const inputHelp = "INPUT is a folder of router configurations, a policy file, or a file of ranked paths."

func exitFor(v stable.Verdict) error {
	switch {
	case v > stable.Unknown:
		return command.ExitFinding
	case v == stable.Unknown:
		return command.ExitUndecided
	}
	return nil
}

// forEach studies classes in parallel, and returns the results in their order.
func forEach[T any](ctx context.Context, run *command.Run, classes []class, study func(context.Context, class) (T, error)) ([]T, error) {
	progress := run.Progress("prefixes", len(classes))
	defer progress.Stop()
	results := make([]T, len(classes))
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(run.Threads)
	for i, c := range classes {
		group.Go(func() (err error) {
			results[i], err = study(ctx, c)
			progress.Add(1)
			return err
		})
	}
	return results, group.Wait()
}
