package bgpcmd

import (
	"context"
	"fmt"

	"github.com/spf13/pflag"

	"github.com/waymark-routing/waymark/internal/bgp"
	"github.com/waymark-routing/waymark/internal/cli/command"
	"github.com/waymark-routing/waymark/internal/input"
)

// folderOptions are the flags for router configurations.
type folderOptions struct{}

func (o *folderOptions) register(*pflag.FlagSet) {}

// recognise reports whether a single file is a router's configuration.
func (o *folderOptions) recognise(*input.File) bool { return false }

func (o *folderOptions) load(_ context.Context, _ *command.Run, path string) (bgp.Network, error) {
	return nil, fmt.Errorf("%s: router configurations cannot be read", path)
}
