package cli

import "github.com/waymark-routing/waymark/internal/cli/designcmd"

func init() { areas = append(areas, designcmd.Commands) }
