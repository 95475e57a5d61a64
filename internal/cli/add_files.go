package cli

import (
	"github.com/waymark-routing/waymark/internal/cli/filecmd"
	"github.com/waymark-routing/waymark/internal/cli/verifycmd"
)

func init() { areas = append(areas, filecmd.Commands, verifycmd.Commands) }
