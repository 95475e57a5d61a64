package cli

import "github.com/waymark-routing/waymark/internal/cli/bgpcmd"

func init() { areas = append(areas, bgpcmd.Commands) }
