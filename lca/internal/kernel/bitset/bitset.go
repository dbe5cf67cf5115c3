// Package bitset is a set of vertices or edges, without the checks that would slow a search down.
package bitset

import "math/bits"

// Set has number i in bit i%64 of word i/64. Goroutines may change it at the same time if they keep to different words.
type Set[T ~int32] []uint64

// New returns an empty set with room for the numbers up to n.
func New[T ~int32](n int) Set[T] { return make(Set[T], n/64+1) }

// Has reports whether i is a member.
func (b Set[T]) Has(i T) bool { return b[i>>6]>>(i&63)&1 != 0 }

// Add makes i a member.
func (b Set[T]) Add(i T) { b[i>>6] |= 1 << (i & 63) }

// Remove takes i out.
func (b Set[T]) Remove(i T) { b[i>>6] &^= 1 << (i & 63) }

// ClearAround takes some numbers out, and others with them. It empties a set that has no others.
func (b Set[T]) ClearAround(numbers []T) {
	for _, i := range numbers {
		b[i>>6] = 0
	}
}

// Count returns the number of members.
func (b Set[T]) Count() (count int) {
	for _, word := range b {
		count += bits.OnesCount64(word)
	}
	return count
}

// Each gives the members in order.
func (b Set[T]) Each(yield func(T) bool) { b.EachNotIn(nil, yield) }

// EachNotIn gives the members that another set, which may be nil, lacks.
func (b Set[T]) EachNotIn(other Set[T], yield func(T) bool) {
	for i, word := range b {
		if other != nil {
			word &^= other[i]
		}
		for ; word != 0; word &= word - 1 {
			if !yield(T(i<<6 | bits.TrailingZeros64(word))) {
				return
			}
		}
	}
}

// AddAll adds the members of another set with the same room.
func (b Set[T]) AddAll(other Set[T]) {
	for i, word := range other {
		b[i] |= word
	}
}
