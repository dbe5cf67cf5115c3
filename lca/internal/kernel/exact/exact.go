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
	} else if len(lighter) == 0 && 1e-250 < limit && limit < 1e250 {
		if sum, rest, ok := sumOf(kept); ok {
			return sum < limit || sum == limit && rest <= math.FMA(stretch, weight, -limit)
		}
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

// sumOf is Add for all of some lengths, and reports whether that is exact.
func sumOf(lengths []float64) (sum, rest float64, ok bool) {
	least := math.Inf(1)
	for _, x := range lengths {
		if sum, rest = Add(sum, rest, x); x > 0 {
			least = min(least, x)
		}
	}
	// No double has a Unit below 2⁻⁵³ of itself.
	return sum, rest, sum <= least*(MostUnits/(1<<53))
}

// Rational returns the value of a finite x.
func Rational(x float64) *big.Rat { return new(big.Rat).SetFloat64(x) }

// Unit returns the largest power of two that divides a positive x. Sums of its multiples are exact up to 2⁵³ times as much.
func Unit(x float64) float64 {
	fraction, exponent := math.Frexp(x)
	return math.Ldexp(1, exponent-53+bits.TrailingZeros64(uint64(fraction*(1<<53))))
}

// MostUnits is how many Units a sum of Add's may have, and be exact.
const MostUnits = 0x1p100

// Add adds a length to a sum that has twice the digits of a double: the nearest double, and the rest.
func Add(sum, rest, length float64) (newSum, newRest float64) {
	rounded := sum + length
	lost := rest + (min(sum, length) - (rounded - max(sum, length)))
	newSum = rounded + lost
	return newSum, lost - (newSum - rounded)
}
