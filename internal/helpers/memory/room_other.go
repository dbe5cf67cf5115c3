//go:build !linux

package memory

// macOS does not enforce ulimit -v, and Windows has none.
func hasLimits() bool { return false }

func addressRoom() int64 { return 1 << 60 }
