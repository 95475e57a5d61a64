package cli

import "github.com/waymark-routing/waymark/internal/cli/routecmd"

func init() { areas = append(areas, routecmd.Commands) }
