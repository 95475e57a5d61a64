// Command router measures real routers in a lab of its own. It needs root, and
// the Debian packages iperf3, iproute2, wireguard-go and wireguard-tools.
package main

import (
	"context"
	"fmt"
	"os"

	"github.com/waymark-routing/waymark/bench/harness"
	"github.com/waymark-routing/waymark/internal/lab"
	"github.com/waymark-routing/waymark/internal/router/config"
	"github.com/waymark-routing/waymark/network"
)

func main() {
	harness.Parts([]harness.Part{
		{Name: "throughput", Run: throughput},
		{Name: "failover", Run: failover},
		{Name: "memory", Run: memory},
	})
}

// inLab runs a measurement in a lab that it removes afterwards, whatever the outcome.
func inLab(n *network.Network, extras config.Extras, measure func(*lab.Lab) error) {
	ctx, name := context.Background(), lab.Name(fmt.Sprint("bench-", os.Getpid()))
	l := harness.Must(lab.Up(ctx, name, n, lab.Options{Extras: extras, Program: harness.Waymark(), Notef: func(string, ...any) {}}))
	err := measure(l)
	harness.Must(lab.Down(ctx, name))
	harness.Check(err)
}

func verdict(met bool) string {
	if met {
		return "met"
	}
	return "MISSED"
}
