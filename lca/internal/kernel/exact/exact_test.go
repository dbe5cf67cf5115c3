package exact

import (
	"math"
	"math/big"
	"math/rand/v2"
	"testing"
)

func TestFitsIsExact(t *testing.T) {
	for _, test := range []struct {
		kept, lighter   []float64
		stretch, weight float64
		want            bool
	}{
		{[]float64{0.1, 0.1, 0.1}, nil, 3, 0.1, true},
		{[]float64{0.1, 0.2}, nil, 1, 0.3, false},
		{[]float64{1, 1e-20}, nil, 1, 1, false},
		{[]float64{1.5}, []float64{1}, 1.5, 2, true},
		{[]float64{1.7e308, 1.7e308}, nil, 2, 1.7e308, true},
		{[]float64{1.7e308, 1.7e308, 1}, nil, 2, 1.7e308, false},
		{[]float64{1e-323}, nil, 1.5, 5e-324, false},
		{[]float64{0, 0}, nil, 1, 0, true},
	} {
		if got := Fits(test.kept, test.lighter, test.stretch, test.weight); got != test.want {
			t.Errorf("%+v: got %v", test, got)
		}
	}
}

func TestNearTiesAgreeWithRationalArithmetic(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	for range 5000 {
		path, sum, spread := make([]float64, 2+r.IntN(6)), new(big.Rat), 1+r.IntN(70)
		for i := range path {
			path[i] = math.Ldexp(float64(1+r.IntN(30))/10, -r.IntN(spread))
			sum.Add(sum, Rational(path[i]))
		}
		stretch := []float64{1, 1.1, 1.5, 3}[r.IntN(4)]
		weight, _ := new(big.Rat).Quo(sum, Rational(stretch)).Float64()
		if want := sum.Cmp(new(big.Rat).Mul(Rational(stretch), Rational(weight))) <= 0; Fits(path, nil, stretch, weight) != want {
			t.Fatalf("%v within %v × %v: want %v", path, stretch, weight, want)
		}
	}
}
