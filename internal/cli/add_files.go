package cli

import "github.com/waymark-routing/waymark/internal/cli/filecmd"

func init() { areas = append(areas, filecmd.Commands) }
