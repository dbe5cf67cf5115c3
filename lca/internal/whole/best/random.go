package best

import "math/bits"

// random is Steele, Lea and Flood's SplitMix64. Each move starts one of its own, from its round and its edge.
type random uint64

func randomFor(round int, id edge) random {
	r := random(round)<<32 | random(uint32(id))
	return random(r.next())
}

func (r *random) next() uint64 {
	*r += 0x9e3779b97f4a7c15
	x := uint64(*r)
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}

func (r *random) below(n int) int {
	high, _ := bits.Mul64(r.next(), uint64(n))
	return int(high)
}

// fraction is at least 0 and below 1.
func (r *random) fraction() float64 { return float64(r.next()>>11) / (1 << 53) }

// exponential is above a whole number k with a chance of 2⁻ᵏ. Unlike a logarithm, it is the same on every processor.
func (r *random) exponential() float64 {
	x := r.next()
	return float64(bits.TrailingZeros64(x)) + float64(float64(x>>40)/(1<<24))
}

func shuffle[T any](r *random, items []T) {
	for i := len(items) - 1; i > 0; i-- {
		j := r.below(i + 1)
		items[i], items[j] = items[j], items[i]
	}
}
