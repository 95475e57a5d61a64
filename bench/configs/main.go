// Command configs measures the check of router configurations, and has real
// FRR judge it. The parts that run FRR need root.
//
//	go run ./bench/configs                       speed and scale
//	go run ./bench/configs speed|scale
//	go run ./bench/configs judge COUNT [SEED]    random networks, on FRR
//	go run ./bench/configs judge FOLDER...       given networks, on FRR
package main

import (
	"context"
	"errors"
	"os"
	"os/signal"

	"github.com/waymark-routing/waymark/bench/harness"
)

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	defer stop()
	switch args := os.Args[1:]; {
	case len(args) == 0:
		scale()
		harness.Check(speed(ctx))
	case args[0] == "scale":
		scale()
	case args[0] == "speed":
		harness.Check(speed(ctx))
	case args[0] == "judge" && len(args) > 1:
		harness.Check(judge(ctx, args[1:]))
	default:
		harness.Check(errors.New("usage: configs [speed | scale | judge COUNT [SEED] | judge FOLDER...]"))
	}
}
