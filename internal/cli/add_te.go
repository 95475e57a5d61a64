package cli

import "github.com/waymark-routing/waymark/internal/cli/tecmd"

func init() { areas = append(areas, tecmd.Commands) }
