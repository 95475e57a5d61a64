package bgpcmd

import (
	"context"

	"github.com/spf13/pflag"

	"github.com/waymark-routing/waymark/internal/bgp"
	"github.com/waymark-routing/waymark/internal/bgp/config"
	"github.com/waymark-routing/waymark/internal/cli/command"
	"github.com/waymark-routing/waymark/internal/input"
)

// folderOptions are the flags for router configurations.
type folderOptions struct{ config.Options }

func (o *folderOptions) register(flags *pflag.FlagSet) {
	flags.StringVar(&o.Announcements, "announcements", "", "for configurations: the routes that absent peers send, from `FILE`")
}

// recognise reports whether a single file is a router's configuration. It
// keeps the file for load, since standard input can be read only once.
func (o *folderOptions) recognise(f *input.File) bool {
	o.File = f
	return config.Recognise(f)
}

func (o *folderOptions) load(ctx context.Context, run *command.Run, path string) (bgp.Network, error) {
	network, err := config.Load(ctx, path, o.Options)
	if err != nil {
		return nil, err
	}
	for _, warning := range network.Warnings() {
		run.Warnf("%s", warning)
	}
	return network, nil
}
