// Package prefetch asks the processor to load memory that will soon be read, which Go has no way to say.
package prefetch

import "unsafe"

// Elements starts to load table[i] for each index. An index out of range is harmless.
func Elements[T any, I ~int32](table []T, indices []I) {
	if len(table) > 0 && len(indices) > 0 {
		elements(unsafe.Pointer(&table[0]), unsafe.Sizeof(table[0]), (*int32)(unsafe.Pointer(&indices[0])), len(indices))
	}
}

// Value starts to load the cache line in which a value begins.
func Value[T any](value *T) { line(unsafe.Pointer(value)) }
