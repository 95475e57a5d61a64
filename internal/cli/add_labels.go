package cli

import (
	"github.com/waymark-routing/waymark/internal/cli/labelcmd"
	"github.com/waymark-routing/waymark/internal/cli/treecmd"
)

func init() { areas = append(areas, treecmd.Commands, labelcmd.Commands) }
