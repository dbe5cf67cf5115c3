//go:build !amd64

package prefetch

import "unsafe"

func elements(unsafe.Pointer, uintptr, *int32, int) {}

func line(unsafe.Pointer) {}
