package aboutcmd

import (
	"context"
	"runtime"

	"github.com/waymark-routing/waymark/internal/cli/command"
	"github.com/waymark-routing/waymark/internal/report"
)

func versionCommand() command.Spec {
	return command.Spec{
		Name:    "version",
		Short:   "Show the version",
		Example: "waymark version",
		Run: func(_ context.Context, run *command.Run) error {
			version, platform := command.Version(), runtime.GOOS+"/"+runtime.GOARCH
			table := report.NewTable("version", "go", "platform")
			table.Add(version, runtime.Version(), platform)
			return run.Print(report.Result{
				JSON:  map[string]string{"version": version, "go": runtime.Version(), "platform": platform},
				Table: table,
				Text:  func(t *report.Text) { t.Linef("waymark %s (%s, %s)", version, runtime.Version(), platform) },
			})
		},
	}
}
