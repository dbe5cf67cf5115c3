package kernel

import "math/bits"

// Random is Steele, Lea and Flood's SplitMix64. It is so cheap to start that each move of a search can have its own.
type Random uint64

// RandomFor returns that of a round and an edge.
func RandomFor(round int, id Edge) Random {
	r := Random(round)<<32 | Random(uint32(id))
	return Random(r.Next())
}

// Next returns 64 bits.
func (r *Random) Next() uint64 {
	*r += 0x9e3779b97f4a7c15
	x := uint64(*r)
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}

// Below returns a number from 0 to n-1.
func (r *Random) Below(n int) int {
	high, _ := bits.Mul64(r.Next(), uint64(n))
	return int(high)
}

// Fraction is at least 0 and below 1.
func (r *Random) Fraction() float64 { return float64(r.Next()>>11) / (1 << 53) }

// FractionOf is a Fraction that is the same for an edge until r moves on.
func (r Random) FractionOf(e Edge) float64 {
	mixed := (uint64(e) + uint64(r)) * 0x9e3779b97f4a7c15
	return float64((mixed^mixed>>32)*0xbf58476d1ce4e5b9>>40) / (1 << 24)
}

// Exponential is above a whole number k with a chance of 2⁻ᵏ. Unlike a logarithm, it is the same on every processor.
func (r *Random) Exponential() float64 {
	x := r.Next()
	return float64(bits.TrailingZeros64(x)) + float64(float64(x>>40)/(1<<24))
}

// Shuffle puts items in random order.
func Shuffle[T any](r *Random, items []T) {
	for i := len(items) - 1; i > 0; i-- {
		j := r.Below(i + 1)
		items[i], items[j] = items[j], items[i]
	}
}
