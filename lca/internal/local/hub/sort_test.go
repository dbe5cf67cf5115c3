package hub

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestPassSortsStablyByFallingOrder(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	var p pass
	for length := range 300 {
		for _, orders := range []uint64{1, 3, 50, math.MaxUint64} {
			edges := make([]queued, length)
			for i := range edges {
				edges[i] = queued{order: random.Uint64N(orders), v: vertex(i)}
			}
			want := slices.Clone(edges)
			slices.SortStableFunc(want, func(a, b queued) int { return cmp.Compare(b.order, a.order) })
			if p.sort(edges); !slices.Equal(p.queue, want) {
				t.Fatalf("%d edges of %d orders: got %v, want %v", length, orders, p.queue, want)
			}
		}
	}
}
