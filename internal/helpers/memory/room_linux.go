package memory

import (
	"fmt"
	"math"
	"os"

	"golang.org/x/sys/unix"
)

// limits returns those of ulimit -v and ulimit -d. They may change at any time.
func limits() (addresses, data int64) {
	get := func(resource int) int64 {
		limit := unix.Rlimit{Cur: unix.RLIM_INFINITY}
		_ = unix.Getrlimit(resource, &limit)
		return int64(min(limit.Cur, math.MaxInt64))
	}
	return get(unix.RLIMIT_AS), get(unix.RLIMIT_DATA)
}

func hasLimits() bool {
	addresses, data := limits()
	return min(addresses, data) < math.MaxInt64
}

// addressRoom returns how many more bytes the limits let the process map.
func addressRoom() int64 {
	var all, writable, other int64 // in pages
	text, _ := os.ReadFile("/proc/self/statm")
	fmt.Sscan(string(text), &all, &other, &other, &other, &other, &writable)
	addresses, data := limits()
	return min(addresses-all*int64(os.Getpagesize()), data-writable*int64(os.Getpagesize()), 1<<60)
}
