package lca

import (
	"math"
	"math/big"
)

// Searches add weights in floating point, and allow themselves this relative slack so as not to miss
// a tie. fits then has the last word.
const slack = 1e-9

// fits reports whether sum(kept) + stretch·sum(lighter) ≤ stretch·weight, in exact arithmetic.
func fits(kept, lighter []float64, stretch, weight float64) bool {
	// Conversions to float64 stop the compiler from fusing operations, which would differ by platform.
	exact := true
	times := func(x float64) float64 {
		product := float64(stretch * x)
		exact = exact && math.FMA(stretch, x, -product) == 0 && (x == 0 || x > 1e-250)
		return product
	}
	var length float64
	add := func(x float64) {
		sum := length + x
		exact = exact && sum-max(length, x) == min(length, x)
		length = sum
	}
	for _, x := range kept {
		add(x)
	}
	for _, x := range lighter {
		add(times(x))
	}
	limit := times(weight)
	if exact || 1e-250 < limit && limit < 1e250 && math.Abs(length-limit) > slack*limit {
		return length <= limit
	}

	spare := rational(weight)
	for _, x := range lighter {
		spare.Sub(spare, rational(x))
	}
	spare.Mul(spare, rational(stretch))
	for _, x := range kept {
		spare.Sub(spare, rational(x))
	}
	return spare.Sign() >= 0
}

func rational(x float64) *big.Rat { return new(big.Rat).SetFloat64(x) }
