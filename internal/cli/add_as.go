package cli

import "github.com/waymark-routing/waymark/internal/cli/ascmd"

func init() { areas = append(areas, ascmd.Commands) }
