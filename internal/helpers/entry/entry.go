// Package entry guards the way from a host's thread into Go. The bindings' C code calls sqlspanner_refusal before
// every call into Go, and makes that call only if the result is NULL.
//
// A signal handler that lacks SA_ONSTACK runs on whatever stack its thread is using. A host may install one at any
// moment, and a goroutine's stack starts at a few kilobytes. So each thread's first call gives its goroutine a stack with
// room for a handler, and build.sh keeps stacks from shrinking. Blocking signals would do too, but would cost two system
// calls a row, and keep Ctrl-C from a shell. cshared/start_linux.c keeps signals away from Go's own threads.
package entry

import "C"

// The stack grows to the next power of two, 512 KiB. Go would put a larger frame on the heap.
const frameBytes, frames = 100 << 10, 3

//export sqlspannerGrowStack
func sqlspannerGrowStack() { useStack(frames) }

//go:noinline
func useStack(depth int) byte {
	if depth > 1 {
		return useStack(depth - 1)
	}
	var frame [frameBytes]byte
	frame[depth]++
	return frame[depth/2]
}
