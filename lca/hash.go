package lca

import "math/bits"

const (
	prime = 1<<61 - 1
	// independence is at least log₂ n for any graph whose vertices an oracle can number.
	independence = 32
)

// The uses of randomness. Each has its own hash functions.
const (
	useTies = iota + 1
	useCenters
	useSuperCenters
	useRepresentatives
	useMarks
	useRanks
	useSampling
)

// hash is a polynomial over the integers modulo prime: a member of the Θ(log n)-wise independent
// family of section 5, though picked by 64 bits only. Keys that are equal modulo prime get one value.
type hash [independence]uint64

// newHash draws the coefficients from a SplitMix64 stream, picked by the seed, the use and an index.
func newHash(seed int64, use, index int) *hash {
	state := scramble(scramble(uint64(seed)) + uint64(use)<<32 + uint64(index))
	var h hash
	for i := range h {
		state += 0x9e3779b97f4a7c15
		h[i] = scramble(state) % prime
	}
	return &h
}

func newHashes(seed int64, use, count int) []*hash {
	hashes := make([]*hash, count)
	for i := range hashes {
		hashes[i] = newHash(seed, use, i)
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

// of evaluates the polynomial, by Horner's rule on four interleaved strands that run side by side.
func (h *hash) of(key uint64) uint64 {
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

// heads flips key's coin, which shows heads with the given probability.
func (h *hash) heads(key uint64, probability float64) bool {
	return float64(h.of(key)>>8) < probability*(1<<53)
}
