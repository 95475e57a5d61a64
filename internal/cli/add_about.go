package cli

import "github.com/waymark-routing/waymark/internal/cli/aboutcmd"

func init() { areas = append(areas, aboutcmd.Commands) }
