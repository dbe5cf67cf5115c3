package openfiles

import "os"

// LocksAreShared is false, since a lock belongs to its handle here.
const LocksAreShared = false

// Of finds nothing on Windows.
func Of(os.FileInfo) (found Descriptors, known bool) { return nil, false }

// Writable reports whether any is open for writing.
func (Descriptors) Writable() bool { return false }

// LockForReading takes a read lock on the whole file.
func (Descriptors) LockForReading() {}
