package bulk

import (
	"os"
	"runtime"
	"runtime/debug"
)

// PostponeCollection skips the garbage collections of a small heap, which only
// slow down a program that loads its input, computes and exits. Collection is as
// usual from the first one on, and GOGC or GOMEMLIMIT turn this off.
func PostponeCollection() {
	const untilBytes = 128 << 20
	if os.Getenv("GOGC") != "" || os.Getenv("GOMEMLIMIT") != "" {
		return
	}
	percent, limit := debug.SetGCPercent(-1), debug.SetMemoryLimit(untilBytes)
	runtime.AddCleanup(new([64]byte), func(struct{}) {
		debug.SetGCPercent(percent)
		debug.SetMemoryLimit(limit)
	}, struct{}{})
}
