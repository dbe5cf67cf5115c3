package paths

import (
	"context"
	"math"
	"math/bits"

	"github.com/sqlspanner/sqlspanner/internal/verify/metric"
)

// index gives the same distances as the plain search. It adds lengths in their order only where that matters.
type index struct {
	*metric.Index
	// step, unless it is 0, is the length of every edge that has any. The Index then counts such edges.
	step float64
}

// newIndex returns nil if a sum may overflow.
func (n *Network) newIndex(ctx context.Context) (x *index, err error) {
	ways, lengths := make(metric.Ways, 1), lengthRange{least: math.Inf(1), unit: math.Inf(1)}
	if n.kept.Directed() {
		ways = make(metric.Ways, 2)
	}
	for way := range ways {
		ways[way] = metric.NewLists(n.kept.Order(), 2*n.kept.Size()/len(ways))
		for v := range vertex(n.kept.Order()) {
			neighbors, list := n.lists[way](v)
			for i, to := range neighbors {
				ways[way].Add(to, lengthAt(list, i))
				lengths.add(lengthAt(list, i))
			}
			if ways[way].End(v); v%1024 == 0 && ctx.Err() != nil {
				return nil, ctx.Err()
			}
		}
	}
	x, sums := &index{}, metric.FromTheSource
	switch farthest := lengths.most * float64(4*n.kept.Order()); {
	case farthest > 1e300 || lengths.least < 1e-280:
		n.shortcuts.possible.Store(false)
		return nil, nil
	case farthest < lengths.unit*(1<<53):
		// Nothing is rounded.
		sums = metric.InAnyOrder
	case lengths.least == lengths.most:
		x.step, sums = lengths.most, metric.InAnyOrder
		ways.Scale(x.step)
	}
	x.Index, err = metric.New(ctx, ways, sums, n.shortcuts.workers)
	return x, err
}

// lengthRange sums up the lengths above zero.
type lengthRange struct {
	least, most float64
	// unit is the largest power of two that divides them all, unless it is too small to be of use.
	unit float64
}

func (r *lengthRange) add(length float64) {
	if length == 0 {
		return
	}
	if r.least, r.most = min(r.least, length), max(r.most, length); r.unit*(1<<53) > r.most {
		fraction, exponent := math.Frexp(length)
		r.unit = min(r.unit, math.Ldexp(1, exponent-53+bits.TrailingZeros64(uint64(fraction*(1<<53)))))
	}
}

// distance turns one of the Index into a Finder's.
func (x *index) distance(found float64) (sum float64) {
	switch {
	case math.IsInf(found, 1):
		return math.NaN()
	case x.step == 0:
		return found
	}
	for range int(found) {
		sum += x.step
	}
	return sum
}
