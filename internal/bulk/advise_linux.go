package bulk

import "golang.org/x/sys/unix"

func adviseHugePages(start, end uintptr) {
	// The advice does the array's neighbours no harm, and if it is refused only speed is lost.
	start, end = start&^(hugePage-1), (end+hugePage-1)&^(hugePage-1)
	_, _, _ = unix.Syscall(unix.SYS_MADVISE, start, end-start, unix.MADV_HUGEPAGE)
}
