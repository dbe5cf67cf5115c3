package openfiles

import (
	"os"
	"strconv"

	"golang.org/x/sys/unix"
)

// Shut takes a lease on the file of the descriptors. It reports false if a writer has come first.
func (g *Gate) Shut(d Descriptors) bool {
	if g.file == nil && len(d) > 0 {
		// A lease on one of those would live on in any child process that has inherited it.
		g.file, _ = os.Open("/proc/self/fd/" + strconv.Itoa(d[0]))
	}
	// Whoever has to wait sends a signal, which by default would end the process.
	return g.set(unix.F_SETSIG, int(unix.SIGURG)) != nil || g.set(unix.F_SETLEASE, unix.F_RDLCK) != unix.EAGAIN
}

// Open gives the lease up.
func (g *Gate) Open() { _ = g.set(unix.F_SETLEASE, unix.F_UNLCK) }

func (g *Gate) set(command, argument int) error {
	_, err := unix.FcntlInt(g.file.Fd(), command, argument)
	return err
}
