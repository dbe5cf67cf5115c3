package best

import "math/bits"

type bitset []uint64

func newBitset(n int) bitset { return make(bitset, n/64+1) }

func (b bitset) has(i int32) bool { return b[i>>6]>>(i&63)&1 != 0 }

func (b bitset) add(i int32) { b[i>>6] |= 1 << (i & 63) }

func (b bitset) remove(i int32) { b[i>>6] &^= 1 << (i & 63) }

func (b bitset) count() (count int) {
	for _, word := range b {
		count += bits.OnesCount64(word)
	}
	return count
}

func (b bitset) each(yield func(int32) bool) { b.eachNotIn(nil, yield) }

// eachNotIn gives the members that another set, which may be nil, lacks.
func (b bitset) eachNotIn(other bitset, yield func(int32) bool) {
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
