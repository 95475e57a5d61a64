package cli

import "github.com/waymark-routing/waymark/internal/cli/routercmd"

func init() { areas = append(areas, routercmd.Commands) }
