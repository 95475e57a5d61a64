package harness

import (
	"os"
	"runtime/debug"
	"syscall"
)

func peakBytes(state *os.ProcessState) int64 {
	return int64(state.SysUsage().(*syscall.Rusage).Maxrss) << 10 //nolint:unconvert // 32 bits on some machines
}

// forgetPeak keeps this process' memory out of the peak of its next child, which inherits it.
func forgetPeak() {
	debug.FreeOSMemory()
	Check(os.WriteFile("/proc/self/clear_refs", []byte("5"), 0))
}
