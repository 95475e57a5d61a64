// Package routecmd holds the commands routes and path.
package routecmd

import "github.com/waymark-routing/waymark/internal/cli/command"

// Commands returns routes and path.
func Commands() []command.Spec { return []command.Spec{routesCommand(), pathCommand()} }
