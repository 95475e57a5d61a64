package labcmd

import (
	"context"
	"errors"

	"github.com/spf13/pflag"

	"github.com/waymark-routing/waymark/internal/cli/command"
	"github.com/waymark-routing/waymark/internal/lab"
	"github.com/waymark-routing/waymark/internal/report"
)

// A target is what fail and restore act on: the links between two nodes, or one node's router.
type target struct {
	link string // the flag

	lab   *lab.Lab
	node  *lab.Node
	links []*lab.Link // none for a router
}

func (t *target) register(f *pflag.FlagSet) {
	f.StringVar(&t.link, "link", "", "of several links between A and B, only the one with this `NAME`")
}

func (t *target) find(args []string) (err error) {
	if len(args) == 1 && t.link != "" {
		return errors.New("--link needs both A and B")
	}
	if t.lab, t.node, err = openAt(args[0]); err != nil || len(args) == 1 {
		return err
	}
	other, err := t.lab.Node(args[1])
	if err == nil {
		t.links, err = t.lab.Between(t.node, other, t.link)
	}
	return err
}

func (t *target) tell(run *command.Run, ofRouter, ofLink string) {
	text := report.NewText(run.Stdout)
	if len(t.links) == 0 {
		text.Linef("The router %s %s.", t.node.Name, ofRouter)
	}
	for _, link := range t.links {
		text.Linef("The link %s %s.", link.Name, ofLink)
	}
}

func failCommand() command.Spec {
	var t target
	return command.Spec{
		Name:  "lab fail",
		Args:  "A [B]",
		Short: "Make the links between two nodes lose every packet, or kill one router",
		Long: `Make the links between A and B lose every packet. Their interfaces stay up, so
the routers must notice by BFD; the command does not wait for that.

With A alone, kill its router outright.`,
		Example:  "sudo waymark lab fail ams fra",
		Flags:    t.register,
		NoReport: true,
		Run: func(_ context.Context, run *command.Run) error {
			err := t.find(run.Args)
			if err != nil {
				return err
			}
			if len(t.links) == 0 {
				err = t.node.Kill()
			} else {
				err = t.lab.SetFailed(true, t.links...)
			}
			if err == nil {
				t.tell(run, "is dead", "now loses every packet")
			}
			return err
		},
	}
}
