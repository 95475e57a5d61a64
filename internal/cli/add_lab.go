package cli

import "github.com/waymark-routing/waymark/internal/cli/labcmd"

func init() { areas = append(areas, labcmd.Commands) }
