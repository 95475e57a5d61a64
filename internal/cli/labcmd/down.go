package labcmd

import (
	"context"

	"github.com/waymark-routing/waymark/internal/cli/command"
	"github.com/waymark-routing/waymark/internal/lab"
)

func downCommand() command.Spec {
	return command.Spec{
		Name:     "lab down",
		Short:    "End all that runs in the lab and remove it, even after a crash",
		Example:  "sudo waymark lab down",
		NoReport: true,
		Grace:    cleanupTime,
		Run: func(ctx context.Context, run *command.Run) error {
			found, err := lab.Down(ctx, name())
			if err == nil && !found {
				run.Notef("no lab was up")
			}
			return err
		},
	}
}
