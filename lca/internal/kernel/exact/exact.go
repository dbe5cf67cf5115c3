// Package exact compares sums of weights without rounding.
package exact

import (
	"math"
	"math/big"
	"math/bits"
)

// Slack is the relative error that a search in floating point allows itself, so as not to miss
// a tie. Fits then has the last word.
const Slack = 1e-9

// Fits reports whether sum(kept) + stretch·sum(lighter) ≤ stretch·weight, in exact arithmetic.
func Fits(kept, lighter []float64, stretch, weight float64) bool {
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
	if exact || 1e-250 < limit && limit < 1e250 && math.Abs(length-limit) > Slack*limit {
		return length <= limit
	}

	spare := Rational(weight)
	for _, x := range lighter {
		spare.Sub(spare, Rational(x))
	}
	spare.Mul(spare, Rational(stretch))
	for _, x := range kept {
		spare.Sub(spare, Rational(x))
	}
	return spare.Sign() >= 0
}

// Rational returns the value of a finite x.
func Rational(x float64) *big.Rat { return new(big.Rat).SetFloat64(x) }

// Unit returns the largest power of two that divides a positive x. Sums of its multiples are exact up to 2⁵³ times as much.
func Unit(x float64) float64 {
	fraction, exponent := math.Frexp(x)
	return math.Ldexp(1, exponent-53+bits.TrailingZeros64(uint64(fraction*(1<<53))))
}
