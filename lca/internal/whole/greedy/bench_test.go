package greedy

import (
	"cmp"
	"math"
	"slices"
	"testing"

	"github.com/sqlspanner/sqlspanner/internal/graph"
	"github.com/sqlspanner/sqlspanner/lca/internal/kernel"
	"github.com/sqlspanner/sqlspanner/lca/internal/kernel/work"
)

// onTheKernel is the greedy rule by the searches that the other builders use.
func onTheKernel(m *work.Meter, source *graph.Graph, stretch float64) {
	g := kernel.NewGraph(m, source, kernel.HubsFirst(source), true, kernel.ByPosition)
	edges := make([]kernel.Edge, len(g.Ends))
	for e := range edges {
		edges[e] = kernel.Edge(e)
	}
	slices.SortStableFunc(edges, func(a, b kernel.Edge) int { return cmp.Compare(g.Length(a), g.Length(b)) })
	h, s := kernel.NewSubgraph(m, g, g.NoEdges()), &kernel.Searches{}
	s.Init(m, h, stretch, 1)
	for _, e := range edges {
		if !s.HasDetour(e, 1) {
			h.Add(e)
			s.Begin(kernel.NoEdge, math.MaxInt)
		}
	}
}

// Greedy has searches of its own for as long as they are much the faster.
func BenchmarkOwnSearches(b *testing.B) {
	for _, lengths := range []string{"none", "uniform"} {
		g, m := shape("communities", lengths, false, 300_000, 1), work.New(b.Context(), 1)
		b.Run(lengths+"/own", func(b *testing.B) {
			for b.Loop() {
				Build(m, g, paramsOf(g, 3))
			}
		})
		b.Run(lengths+"/kernel", func(b *testing.B) {
			for b.Loop() {
				onTheKernel(m, g, 3)
			}
		})
	}
}
