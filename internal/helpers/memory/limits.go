package memory

import (
	"math/bits"
	"os"
	"path"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/pbnjay/memory"
)

// Total returns the bytes that this process may use: the least of the machine's, its container's, and what its own limits leave.
func Total() int64 {
	if !hasLimits() {
		return physical()
	}
	// Two leading bits are precise enough, and seldom change between statements, which would discard what is cached.
	mapped, _ := heap()
	total := uint64(max(addressRoom(), 0) + mapped)
	spare := max(bits.Len64(total)-2, 0)
	return min(physical(), int64(total>>spare<<spare))
}

// Limited reports whether the process's own limits, as ulimit sets them, leave it less than the machine has.
func Limited() bool { return Total() < physical() }

// Exhausted reports whether those limits leave too little even for what no budget counts: a thread, and the heap's next step.
func Exhausted() bool { return hasLimits() && addressRoom() < 12<<20 }

var physical = sync.OnceValue(func() int64 {
	total := int64(memory.TotalMemory())
	if total <= 0 {
		total = 4 << 30
	}
	groups, _ := os.ReadFile("/proc/self/cgroup")
	return min(total, groupLimit("/sys/fs/cgroup", string(groups)))
})

// groupLimit returns the lowest limit on the control groups that the process is in, and on those above them.
func groupLimit(root, groups string) int64 {
	lowest := int64(1 << 62)
	for line := range strings.Lines(groups) {
		_, rest, _ := strings.Cut(strings.TrimSpace(line), ":")
		controllers, group, _ := strings.Cut(rest, ":")
		folder, file := root, "memory.max"
		if slices.Contains(strings.Split(controllers, ","), "memory") {
			folder, file = path.Join(root, "memory"), "memory.limit_in_bytes"
		} else if controllers != "" {
			continue
		}
		for group = path.Join("/", group, "below"); group != "/"; {
			group = path.Dir(group)
			text, _ := os.ReadFile(path.Join(folder, group, file))
			if limit, err := strconv.ParseInt(strings.TrimSpace(string(text)), 10, 64); err == nil && limit > 0 {
				lowest = min(lowest, limit)
			}
		}
	}
	return lowest
}
