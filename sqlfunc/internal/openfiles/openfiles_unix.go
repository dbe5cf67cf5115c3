//go:build unix

package openfiles

import (
	"os"
	"runtime"
	"slices"
	"strconv"
	"syscall"

	"golang.org/x/sys/unix"
)

// LocksAreShared says that closing one descriptor frees the locks that were taken through others.
const LocksAreShared = true

// Of returns a file's descriptors. known is false if the system does not list them.
func Of(file os.FileInfo) (found Descriptors, known bool) {
	listing := "/dev/fd"
	if runtime.GOOS == "linux" {
		listing = "/proc/self/fd"
	}
	folder, err := os.Open(listing)
	if err != nil {
		return nil, false
	}
	defer folder.Close()
	names, err := folder.Readdirnames(-1)
	wanted := file.Sys().(*syscall.Stat_t)
	for _, name := range names {
		var info syscall.Stat_t
		if fd, err := strconv.Atoi(name); err == nil && syscall.Fstat(fd, &info) == nil && info.Dev == wanted.Dev && info.Ino == wanted.Ino {
			found = append(found, fd)
		}
	}
	return found, err == nil
}

// Writable reports whether any is open for writing.
func (d Descriptors) Writable() bool {
	return slices.ContainsFunc(d, func(fd int) bool {
		flags, err := unix.FcntlInt(uintptr(fd), unix.F_GETFL, 0)
		return err == nil && flags&unix.O_ACCMODE != unix.O_RDONLY
	})
}

// LockForReading takes a read lock on the whole file, if it can.
func (d Descriptors) LockForReading() {
	if len(d) > 0 {
		_ = unix.FcntlFlock(uintptr(d[0]), unix.F_SETLK, &unix.Flock_t{Type: unix.F_RDLCK})
	}
}
