// Package filecmd holds the commands that describe and convert network files.
package filecmd

import "github.com/waymark-routing/waymark/internal/cli/command"

// Commands returns info and convert.
func Commands() []command.Spec { return []command.Spec{info(), convert()} }
