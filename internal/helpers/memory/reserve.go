package memory

import (
	"runtime"
	"runtime/metrics"
	"sync"
)

// At a limit of the process's own, Go aborts. Budgets cannot rule that out, since the host and other statements
// take from the same room. So under such a limit, work first has the heap take the addresses that it will need.

var reserved struct {
	sync.Mutex
	bytes int64
}

const (
	// margin is the room that the heap needs to grow: one of its arenas, and some for the runtime's tables and threads.
	margin = (64 + 16) << 20
	// negligible is less than the runtime takes unasked.
	negligible = 256 << 10
	piece      = 4 << 20
)

// Reserve reports whether work that takes so many bytes fits within the process's own limits. Call release when it has ended.
func Reserve(bytes int64) (release func(), fits bool) {
	if bytes < negligible || !hasLimits() {
		return func() {}, true
	}
	// Garbage takes a quarter more, and gaps between large arrays the rest.
	bytes += bytes / 2
	reserved.Lock()
	defer reserved.Unlock()
	if !growHeap(reserved.bytes + bytes) {
		return func() {}, false
	}
	reserved.bytes += bytes
	return func() {
		reserved.Lock()
		defer reserved.Unlock()
		reserved.bytes -= bytes
	}, true
}

// Fits is Reserve for memory that is taken at once, or bit by bit between calls of it.
func Fits(bytes int64) bool {
	release, fits := Reserve(bytes)
	release()
	return fits
}

// growHeap sees to it that the heap has so many bytes free, if it can.
func growHeap(wanted int64) bool {
	if _, free := heap(); free >= wanted {
		return true
	}
	runtime.GC()
	_, free := heap()
	if free >= wanted || free+addressRoom()-margin < wanted {
		return free >= wanted
	}
	// The pieces fill what is free first. Taking more than is wanted keeps the number of rounds logarithmic.
	var pieces [][]byte
	for int64(len(pieces))*piece < wanted+wanted/4 && addressRoom() >= margin {
		pieces = append(pieces, make([]byte, piece))
	}
	runtime.KeepAlive(pieces)
	runtime.GC()
	_, free = heap()
	return free >= wanted
}

// heap returns how many bytes Go has mapped for its heap, which it never unmaps, and how many of those are not in use.
func heap() (mapped, free int64) {
	var samples []metrics.Sample
	for _, class := range []string{"free", "released", "objects", "unused", "stacks"} {
		samples = append(samples, metrics.Sample{Name: "/memory/classes/heap/" + class + ":bytes"})
	}
	metrics.Read(samples)
	for _, sample := range samples {
		mapped += int64(sample.Value.Uint64())
	}
	return mapped, int64(samples[0].Value.Uint64() + samples[1].Value.Uint64())
}
