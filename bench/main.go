// Command bench reruns every benchmark beside its baseline.
//
//	go run ./bench
//
// Each folder here is one area, which "go run ./bench/AREA" runs alone.
package main

import (
	"fmt"
	"log"
	"os"
	"os/exec"
	"path/filepath"

	"github.com/waymark-routing/waymark/bench/internal/harness"
)

func main() {
	var failed []string
	for _, program := range harness.Must(filepath.Glob(harness.Path("bench/*/main.go"))) {
		area := filepath.Base(filepath.Dir(program))
		fmt.Printf("\n==== %s\n", area)
		cmd := exec.Command("go", "run", "./bench/"+area)
		cmd.Dir, cmd.Stdout, cmd.Stderr = harness.Path("."), os.Stdout, os.Stderr
		if cmd.Run() != nil {
			failed = append(failed, area)
		}
	}
	if failed != nil {
		log.Fatal("these did not finish: ", failed)
	}
}
