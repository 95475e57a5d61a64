// Package cli gathers Waymark's commands.
package cli

import "github.com/waymark-routing/waymark/internal/cli/command"

var areas []func() []command.Spec

// Commands returns every command, in the order in which help lists them.
func Commands() []command.Spec {
	var specs []command.Spec
	for _, area := range areas {
		specs = append(specs, area()...)
	}
	return specs
}
