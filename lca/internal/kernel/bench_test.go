package kernel

import (
	"math"
	"slices"
	"testing"

	"github.com/sqlspanner/sqlspanner/internal/testsupport/testgraphs"
	"github.com/sqlspanner/sqlspanner/lca/internal/kernel/work"
)

// The benchmark runs two searches on the same questions. They stay two for as long as the first is much the faster.

// thinned returns a spanner of a shape at stretch 3. With ones, it has lengths that are all 1.
func thinned(m *work.Meter, family string, ones bool) (*Subgraph, *Searches) {
	source := testgraphs.Shape(family, "none", false, 100_000, 1).Graph()
	g := NewGraph(m, source, HubsFirst(source), false, ByPosition)
	if ones {
		g.Lengths = slices.Repeat([]float64{1}, len(g.Ends))
	}
	h, s := NewSubgraph(m, g, g.NoEdges()), &Searches{}
	s.Init(m, h, 3, 1)
	for e := range Edge(len(g.Ends)) {
		if s.Begin(NoEdge, math.MaxInt); !s.HasDetour(e, 1) {
			h.Add(e)
		}
	}
	return h, s
}

func BenchmarkDetours(b *testing.B) {
	for i, name := range []string{"by hops", "by length"} {
		b.Run(name, func(b *testing.B) {
			h, s := thinned(work.New(b.Context(), 1), "communities", i == 1)
			for b.Loop() {
				s.Begin(NoEdge, math.MaxInt)
				for e := range Edge(len(h.Ends)) {
					s.HasDetour(e, 4)
				}
			}
		})
	}
}
