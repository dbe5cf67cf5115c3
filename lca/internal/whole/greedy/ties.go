package greedy

import (
	"math"
	"math/big"

	"github.com/sqlspanner/sqlspanner/lca/internal/kernel/exact"
)

// ties says how the sums of some weights lie that single precision cannot tell from a limit.
type ties struct {
	fit, miss bool

	low, high float64
	stretch   float64
	weights   []float64
	counts    []int
	steps     int
}

// mostSteps bounds the sums that are tried. If there are more, both kinds are taken to be among them.
const mostSteps = 20_000

// tiesOf tries every sum of the weights, which must rise, near the limit of the last one. If they all fit, or none does,
// then the plain rule's answer to a tie is known. So it often is where lengths have few values, such as 0.1 and 0.2.
func tiesOf(weights []float64, stretch float64) (fit, miss bool) {
	last := weights[len(weights)-1]
	t := ties{
		low: stretch * last * (1 - 3*roundingError), high: stretch * last * (1 + 3*roundingError),
		stretch: stretch, weights: weights, counts: make([]int, len(weights)),
	}
	t.try(len(weights)-1, 0)
	return t.fit, t.miss
}

// try adds each number of one weight to a sum, and goes on to the lighter ones.
func (t *ties) try(i int, sum float64) {
	if i < 0 {
		t.judge()
		return
	}
	first := 0.0
	if i == 0 {
		first = max(math.Ceil((t.low-sum)/t.weights[0]), 0)
	}
	for count := first; sum+count*t.weights[i] <= t.high && !(t.fit && t.miss); count++ {
		if t.steps++; t.steps > mostSteps || count > 1e9 {
			t.fit, t.miss = true, true
			return
		}
		t.counts[i] = int(count)
		t.try(i-1, sum+count*t.weights[i])
	}
}

func (t *ties) judge() {
	sum := new(big.Rat)
	for i, count := range t.counts {
		if count > 0 {
			term := exact.Rational(t.weights[i])
			sum.Add(sum, term.Mul(term, big.NewRat(int64(count), 1)))
		}
	}
	fits := sum.Cmp(new(big.Rat).Mul(exact.Rational(t.stretch), exact.Rational(t.weights[len(t.weights)-1]))) <= 0
	t.fit, t.miss, t.steps = t.fit || fits, t.miss || !fits, t.steps+100
}
