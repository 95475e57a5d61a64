package labcmd

import (
	"context"
	"errors"

	"github.com/spf13/pflag"

	"github.com/waymark-routing/waymark/internal/cli/command"
)

func execCommand() command.Spec {
	return command.Spec{
		Name:  "lab exec",
		Args:  "NODE -- COMMAND...",
		Short: "Run a command at a node, and pass on its exit code",
		Example: `sudo waymark lab exec ams -- ping -c 1 10.6.0.1
sudo waymark lab exec ams -- waymark router show neighbors`,
		// Flags after the node are the command's, with or without "--".
		Flags:    func(f *pflag.FlagSet) { f.SetInterspersed(false) },
		NoReport: true,
		Run: func(_ context.Context, run *command.Run) error {
			words := run.Args[1:]
			if words[0] == "--" {
				words = words[1:]
			}
			if len(words) == 0 {
				return errors.New("COMMAND is missing\nsee 'waymark lab exec --help'")
			}
			_, node, err := openAt(run.Args[0])
			if err != nil {
				return err
			}
			return node.Exec(words)
		},
	}
}
