package hash

import (
	"math"
	"math/big"
	"slices"
	"testing"
)

func TestHashIsItsPolynomial(t *testing.T) {
	extreme := new(Func)
	for i := range extreme {
		extreme[i] = prime - 1
	}
	for _, h := range append(NewMany(42, Centers, 20), extreme) {
		for _, key := range []uint64{0, 1, 17, prime - 1, prime, 1 << 63, math.MaxUint64} {
			want := new(big.Int)
			for _, coefficient := range slices.Backward(h[:]) {
				want.Mul(want, new(big.Int).SetUint64(key)).Add(want, new(big.Int).SetUint64(coefficient))
			}
			if got := h.Of(key); got != want.Mod(want, big.NewInt(prime)).Uint64() {
				t.Fatalf("key %d: got %d, want %v", key, got, want)
			}
		}
	}
}

// The paper's properties (HI) and (HII): sampling is concentrated, and hits every long enough list.
func TestCoinsHitEveryList(t *testing.T) {
	const n, list = 100_000, 500
	probability := 3 * math.Log(n) / list
	h, total := New(7, Centers, 0), 0
	for first := uint64(0); first < n; first += list {
		hits := 0
		for key := first; key < first+list; key++ {
			if h.Heads(key, probability) {
				hits++
			}
		}
		if total += hits; hits == 0 {
			t.Errorf("no centre among the keys from %d", first)
		}
	}
	if share := float64(total) / n; math.Abs(share/probability-1) > 0.05 {
		t.Errorf("%v of the keys are centres, for a probability of %v", share, probability)
	}
}
