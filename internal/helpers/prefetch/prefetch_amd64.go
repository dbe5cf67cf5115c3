package prefetch

import "unsafe"

//go:noescape
func elements(table unsafe.Pointer, size uintptr, indices *int32, count int)

//go:noescape
func line(address unsafe.Pointer)
