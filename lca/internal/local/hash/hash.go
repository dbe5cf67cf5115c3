// Package hash is the constructions' one source of randomness. Released spanners depend on every bit of it.
package hash

import "math/bits"

const (
	prime = 1<<61 - 1
	// independence is at least log₂ n for any graph whose vertices an oracle can number.
	independence = 32
)

// The uses of randomness. Each has its own hash functions.
const (
	Ties = iota + 1
	Centers
	SuperCenters
	Representatives
	Marks
	Ranks
	Sampling
)

// Func is a polynomial over the integers modulo prime: a member of the Θ(log n)-wise independent
// family of section 5, though picked by 64 bits only. Keys that are equal modulo prime get one value.
type Func [independence]uint64

// New draws the coefficients from a SplitMix64 stream, picked by the seed, the use and an index.
func New(seed int64, use, index int) *Func {
	state := scramble(scramble(uint64(seed)) + uint64(use)<<32 + uint64(index))
	var h Func
	for i := range h {
		state += 0x9e3779b97f4a7c15
		h[i] = scramble(state) % prime
	}
	return &h
}

// NewMany returns New for each index below count.
func NewMany(seed int64, use, count int) []*Func {
	hashes := make([]*Func, count)
	for i := range hashes {
		hashes[i] = New(seed, use, i)
	}
	return hashes
}

func scramble(x uint64) uint64 {
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}

// mulAdd returns a number congruent to a·b + c, below 2^61 + 8 if they are.
func mulAdd(a, b, c uint64) uint64 {
	high, low := bits.Mul64(a, b)
	sum := (high<<3 | low>>61) + low&prime + c
	return sum&prime + sum>>61
}

// Of evaluates the polynomial, by Horner's rule on four interleaved strands that run side by side.
func (h *Func) Of(key uint64) uint64 {
	x := key&prime + key>>61
	square := mulAdd(x, x, 0)
	fourth := mulAdd(square, square, 0)
	var a, b, c, d uint64
	for i := independence - 4; i >= 0; i -= 4 {
		a, b = mulAdd(a, fourth, h[i]), mulAdd(b, fourth, h[i+1])
		c, d = mulAdd(c, fourth, h[i+2]), mulAdd(d, fourth, h[i+3])
	}
	return mulAdd(mulAdd(d, x, c), square, mulAdd(b, x, a)) % prime
}

// Heads flips key's coin, which shows heads with the given probability.
func (h *Func) Heads(key uint64, probability float64) bool {
	return float64(h.Of(key)>>8) < probability*(1<<53)
}
