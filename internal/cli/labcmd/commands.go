// Package labcmd holds the commands that run a network as routers on this machine.
package labcmd

import (
	"cmp"
	"os"

	"github.com/waymark-routing/waymark/internal/cli/command"
	"github.com/waymark-routing/waymark/internal/lab"
)

// Commands returns the commands of the group "lab".
func Commands() []command.Spec {
	return []command.Spec{upCommand(), execCommand(), traceCommand(), failCommand(), restoreCommand(), statusCommand(), downCommand()}
}

func name() lab.Name { return lab.Name(cmp.Or(os.Getenv(lab.NameVariable), "default")) }

// openAt returns the lab and one of its nodes.
func openAt(node string) (*lab.Lab, *lab.Node, error) {
	l, err := lab.Open(name())
	if err != nil {
		return nil, nil, err
	}
	n, err := l.Node(node)
	return l, n, err
}
