//go:build !linux

package openfiles

// Shut does nothing, and reports true.
func (g *Gate) Shut(Descriptors) bool { return true }

// Open does nothing.
func (g *Gate) Open() {}
