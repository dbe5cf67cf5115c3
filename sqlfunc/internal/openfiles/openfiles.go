// Package openfiles finds the descriptors that this process has of a file, without opening it.
//
// A POSIX lock belongs to the process. Closing any descriptor of a file frees all the locks on it, and taking a lock
// replaces the one that is there. So whoever opens a file that the program may have locked must know who else has it open.
package openfiles

import "os"

// Descriptors are those of one file.
type Descriptors []int

// Gate makes attempts to open a file for writing wait, so that descriptors can be closed without a race with other threads.
// It works on Linux, for the file's owner. Elsewhere it is always open. The zero value is ready for use.
type Gate struct {
	file *os.File
}

// Descriptors returns how many descriptors of the file the gate itself has.
func (g *Gate) Descriptors() int {
	if g.file == nil {
		return 0
	}
	return 1
}

// Remove closes the gate's descriptor, and so lets those who wait go on. It must not be opened first, or the close could
// free a lock that one of them has just taken. But a forked child may share the descriptor, and would keep the gate shut.
// So a new one takes over for that moment, which it cannot if a writer is waiting already.
func (g *Gate) Remove() {
	if g.file == nil {
		return
	}
	var fresh Gate
	holder, other := g, &fresh
	if fresh.Shut(Descriptors{int(g.file.Fd())}) && fresh.file != nil {
		g.Open()
		holder, other = other, holder
	}
	other.file.Close()
	holder.file.Close()
}
