package forward

import "golang.org/x/sys/unix"

// reserve returns memory for packets, and the function that frees it. Most of
// it is never touched, and so takes no room. On the heap it would count in
// full, and let as much garbage pile up again.
func reserve(size int) (memory []byte, free func()) {
	memory, err := unix.Mmap(-1, 0, size, unix.PROT_READ|unix.PROT_WRITE, unix.MAP_PRIVATE|unix.MAP_ANONYMOUS)
	if err != nil {
		return make([]byte, size), func() {}
	}
	_ = unix.Madvise(memory, unix.MADV_NOHUGEPAGE) // fails where there are no huge pages
	return memory, func() { _ = unix.Munmap(memory) }
}
