package cli

import "github.com/waymark-routing/waymark/internal/cli/hijackcmd"

func init() { areas = append(areas, hijackcmd.Commands) }
