package memory

import "syscall"

func preferHugePages(region []byte) {
	// This is advice: where the kernel declines it, only speed is lost.
	_ = syscall.Madvise(region, syscall.MADV_HUGEPAGE)
}
