package fingerprint

import "math/bits"

// element is a number modulo the prime 2¹²⁸ − gap. Any 128 bits will do, so the numbers below gap have two forms.
type element struct{ low, high uint64 }

const gap = 159

// reduced returns the lower of a's forms.
func (a element) reduced() element {
	if low, carry := bits.Add64(a.low, gap, 0); carry == 1 && a.high == 1<<64-1 {
		return element{low: low}
	}
	return a
}

func (a element) plus(b element) element {
	low, carry := bits.Add64(a.low, b.low, 0)
	high, carry := bits.Add64(a.high, b.high, carry)
	return fold(low, high, carry)
}

func (a element) times(b element) element {
	w1, w0 := bits.Mul64(a.low, b.low)
	w3, w2 := bits.Mul64(a.high, b.high)
	x2, x1 := bits.Mul64(a.low, b.high)
	y2, y1 := bits.Mul64(a.high, b.low)
	w1, carry := bits.Add64(w1, x1, 0)
	w2, carry = bits.Add64(w2, x2, carry)
	w3, _ = bits.Add64(w3, 0, carry)
	w1, carry = bits.Add64(w1, y1, 0)
	w2, carry = bits.Add64(w2, y2, carry)
	w3, _ = bits.Add64(w3, 0, carry)

	// 2¹²⁸ is gap, so the upper two words count gap times in the lower two.
	x1, x0 := bits.Mul64(w2, gap)
	top, y1 := bits.Mul64(w3, gap)
	w0, carry = bits.Add64(w0, x0, 0)
	w1, carry = bits.Add64(w1, x1, carry)
	top, _ = bits.Add64(top, 0, carry)
	w1, carry = bits.Add64(w1, y1, 0)
	top, _ = bits.Add64(top, 0, carry)
	return fold(w0, w1, top)
}

// fold returns the element for three words, of which top is at most gap + 1.
func fold(low, high, top uint64) element {
	low, carry := bits.Add64(low, top*gap, 0)
	high, carry = bits.Add64(high, 0, carry)
	// What has wrapped round is too small to carry again.
	return element{low + carry*gap, high}
}
