package fingerprint

import (
	"math/big"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/sqlspanner/sqlspanner/internal/graph"
)

func (a element) big() *big.Int {
	n := new(big.Int).SetUint64(a.high)
	return n.Lsh(n, 64).Add(n, new(big.Int).SetUint64(a.low))
}

func TestArithmeticIsThatOfAPrimeField(t *testing.T) {
	prime := element{1<<64 - gap, 1<<64 - 1}.big()
	if !prime.ProbablyPrime(20) {
		t.Fatal("the modulus is no prime")
	}
	r := rand.New(rand.NewPCG(1, 1))
	words := []uint64{0, 1, gap, 1 << 63, 1<<64 - gap - 1, 1<<64 - gap, 1<<64 - 2, 1<<64 - 1, (1<<64 - 1) / gap}
	for range 6 {
		words = append(words, r.Uint64())
	}
	var all []element
	for _, low := range words {
		for _, high := range words {
			all = append(all, element{low, high})
		}
	}
	for _, a := range all {
		for _, b := range all {
			sum, product := new(big.Int).Add(a.big(), b.big()), new(big.Int).Mul(a.big(), b.big())
			if a.plus(b).reduced().big().Cmp(sum.Mod(sum, prime)) != 0 || a.times(b).reduced().big().Cmp(product.Mod(product, prime)) != 0 {
				t.Fatalf("wrong sum or product of %v and %v", a, b)
			}
		}
	}
}

func TestOrderAndSplitDoNotMatter(t *testing.T) {
	r := rand.New(rand.NewPCG(2, 2))
	var src, dst []int64
	var weights []float64
	for range 1001 {
		src, dst = append(src, r.Int64N(9)<<(31*r.IntN(2))-1), append(dst, r.Int64N(9))
		weights = append(weights, r.Float64())
	}
	whole, parts := Empty(), []*Rows{Empty(), Empty()}
	whole.AddInts(src, dst, weights)
	for _, i := range r.Perm(len(src)) {
		parts[r.IntN(2)].Add([]graph.ID{graph.IntID(src[i]), graph.IntID(dst[i])}, weights[i:i+1], nil)
	}
	if parts[0].Merge(parts[1]); *parts[0] != *whole {
		t.Error("the fingerprints differ")
	}
}

func TestDifferentRowsDiffer(t *testing.T) {
	seen := map[Rows]bool{*Empty(): true}
	note := func(weights []float64, ends ...graph.ID) {
		rows := Empty()
		if rows.Add(ends, weights, nil); seen[*rows] {
			t.Errorf("%v with weights %v has the fingerprint of other rows", ends, weights)
		}
		seen[*rows] = true
	}
	ids := []graph.ID{graph.BlobID(""), graph.BlobID("2"), graph.TextID("02")}
	for _, n := range []int64{0, 1, 2, -1, 1<<32 - 1, 1 << 32, 1<<32 + 1, -1 << 63} {
		ids = append(ids, graph.IntID(n))
	}
	for length := 1; length <= 32; length++ {
		zeros := strings.Repeat("\x00", length)
		ids = append(ids, graph.TextID(zeros), graph.BlobID(zeros))
		for at := range length {
			ids = append(ids, graph.TextID(zeros[:at]+"\xff"+zeros[at+1:]))
		}
	}
	for _, u := range ids {
		for _, v := range ids {
			if u != v {
				note(nil, u, v)
			}
		}
	}
	a, b, c, d := ids[3], ids[4], ids[0], ids[1]
	note(nil, a, b, a, b)
	note(nil, a, b, a, b, a, b)
	note(nil, c, d, c, d)
	note(nil, a, b, c, d)
	note(nil, a, d, c, b)
	note(nil, b, a, d, c)
	note([]float64{1, 2}, a, b, c, d)
	note([]float64{2, 1}, a, b, c, d)
}
