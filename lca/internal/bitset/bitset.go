// Package bitset is a set of small numbers, without the checks that would slow a search down.
package bitset

import "math/bits"

// Set has number i in bit i%64 of word i/64.
type Set []uint64

// New returns an empty set with room for the numbers up to n.
func New(n int) Set { return make(Set, n/64+1) }

// Has reports whether i is a member.
func (b Set) Has(i int32) bool { return b[i>>6]>>(i&63)&1 != 0 }

// Add makes i a member.
func (b Set) Add(i int32) { b[i>>6] |= 1 << (i & 63) }

// Remove takes i out.
func (b Set) Remove(i int32) { b[i>>6] &^= 1 << (i & 63) }

// Count returns the number of members.
func (b Set) Count() (count int) {
	for _, word := range b {
		count += bits.OnesCount64(word)
	}
	return count
}

// Each gives the members in order.
func (b Set) Each(yield func(int32) bool) { b.EachNotIn(nil, yield) }

// EachNotIn gives the members that another set, which may be nil, lacks.
func (b Set) EachNotIn(other Set, yield func(int32) bool) {
	for i, word := range b {
		if other != nil {
			word &^= other[i]
		}
		for ; word != 0; word &= word - 1 {
			if !yield(int32(i<<6 | bits.TrailingZeros64(word))) {
				return
			}
		}
	}
}

// AddAll adds the members of another set with the same room.
func (b Set) AddAll(other Set) {
	for i, word := range other {
		b[i] |= word
	}
}
