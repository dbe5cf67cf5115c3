package lca_test

import (
	"fmt"
	"math"
	"testing"

	"github.com/sqlspanner/sqlspanner/internal/testsupport/testgraphs"
	"github.com/sqlspanner/sqlspanner/lca"
	"github.com/sqlspanner/sqlspanner/oracle"
)

// The benchmarks run each whole-graph builder on one worker, on shapes that stress its tuned loops, and report the length
// that it keeps. To judge a change, compare two builds' runs of `go test -run - -bench . -benchtime 1x -count 10 ./lca`.

type shape struct {
	family, lengths string
	directed        bool
	rows            int
	stretch         float64
}

func (s shape) run(b *testing.B, bench func(b *testing.B, g *oracle.Graph, p lca.Params)) {
	b.Run(fmt.Sprint(s.family, ",", s.lengths, ",", map[bool]string{false: "edges", true: "arcs"}[s.directed], ",", s.rows, ",", s.stretch), func(b *testing.B) {
		rows := testgraphs.Shape(s.family, s.lengths, s.directed, s.rows, 1)
		builder := oracle.Builder{Weighted: rows.Weights != nil, Directed: s.directed}
		builder.AddInts(rows.Src, rows.Dst, rows.Weights)
		bench(b, built(b, &builder), lca.Params{Method: lca.Best, Stretch: s.stretch, Weighted: builder.Weighted, Directed: s.directed})
	})
}

func built(b testing.TB, builder *oracle.Builder) *oracle.Graph {
	g, err := builder.Build(b.Context(), 1, math.MaxInt64)
	if err != nil {
		b.Fatal(err)
	}
	return g
}

func eachEdge(g *oracle.Graph, visit func(u, v oracle.Vertex)) {
	for u := range oracle.Vertex(g.Order()) {
		for _, v := range g.Neighbors(u, 0, g.Degree(u)) {
			if u < v || g.Reverse() != nil {
				visit(u, v)
			}
		}
	}
}

func reportLength(b *testing.B, g *oracle.Graph, has func(u, v oracle.Vertex) bool) {
	sum := 0.0
	eachEdge(g, func(u, v oracle.Vertex) {
		if length, _ := g.Edge(u, v); has(u, v) {
			sum += length
		}
	})
	b.ReportMetric(sum, "length")
}

func whole(b testing.TB, g *oracle.Graph, p lca.Params) *oracle.EdgeSet {
	kept, err := lca.Whole(b.Context(), g, p, 1)
	if err != nil {
		b.Fatal(err)
	}
	return kept
}

func benchWhole(b *testing.B, g *oracle.Graph, p lca.Params) {
	var kept *oracle.EdgeSet
	for b.Loop() {
		kept = whole(b, g, p)
	}
	reportLength(b, g, kept.Has)
}

func BenchmarkGreedy(b *testing.B) {
	for _, s := range []shape{
		{"communities", "none", false, 1e6, 3}, {"nearest-2", "uniform", false, 5e5, 1.5}, {"random", "uniform", true, 2e5, 3},
		{"layers", "uniform", true, 2e5, 1000}, {"ring", "uniform", true, 2e5, 1000},
	} {
		s.run(b, func(b *testing.B, g *oracle.Graph, p lca.Params) {
			p.Method = lca.Greedy
			benchWhole(b, g, p)
		})
	}
}

func BenchmarkBest(b *testing.B) {
	for _, s := range []shape{
		{"communities", "none", false, 2e4, 3}, {"communities", "none", false, 1e6, 3}, {"citations", "none", true, 1e5, 3},
		{"nearest-16", "uniform", false, 2e4, 2}, {"nearest-2", "uniform", false, 5e5, 1.5}, {"streets", "uniform", true, 1e5, 2},
		{"random", "uniform", true, 1e5, math.Inf(1)}, {"citations", "none", true, 3e5, math.Inf(1)},
	} {
		s.run(b, benchWhole)
	}
}

// BenchmarkKeep adds to the edges of a spanner of twice the stretch, and to those of a spanning forest.
func BenchmarkKeep(b *testing.B) {
	for _, s := range []shape{
		{"communities", "none", false, 1e5, 3}, {"nearest-2", "uniform", false, 1e5, 1.5}, {"streets", "uniform", true, 1e5, 2},
		{"grid", "uniform", false, 1e5, 100}, {"layers", "uniform", true, 1e5, 100}, {"ring", "uniform", true, 1e5, 100},
		{"random", "uniform", false, 1e5, 3}, {"grid", "none", false, 1e5, 5}, {"grid", "none", false, 1e5, 20}, {"random", "none", true, 5e4, 8},
	} {
		for _, looser := range []float64{1, 2, math.Inf(1)} {
			b.Run(fmt.Sprint(looser), func(b *testing.B) {
				s.run(b, func(b *testing.B, g *oracle.Graph, p lca.Params) {
					given, keep := p, oracle.Builder{Directed: p.Directed}
					given.Stretch, given.Effort = looser*p.Stretch, lca.NoEffort
					kept := whole(b, g, given)
					eachEdge(g, func(u, v oracle.Vertex) {
						if kept.Has(u, v) {
							keep.Add([]oracle.ID{g.ID(u), g.ID(v)}, nil)
						}
					})
					p.Keep = built(b, &keep)
					benchWhole(b, g, p)
				})
			})
		}
	}
}

// BenchmarkPairs serves all pairs of some random places.
func BenchmarkPairs(b *testing.B) {
	const places = 40
	for _, s := range []shape{
		{"grid", "uniform", false, 1e5, 1.3}, {"streets", "uniform", true, 5e4, 1.3}, {"communities", "none", false, 1e5, 2},
		{"grid", "uniform", false, 1e5, math.Inf(1)}, {"nearest-2", "uniform", false, 1e5, math.Inf(1)}, {"grid", "uniform", false, 2e5, 1},
	} {
		s.run(b, func(b *testing.B, g *oracle.Graph, p lca.Params) {
			chosen, pairs := testgraphs.Rand(1).Perm(g.Order())[:places], oracle.Builder{Directed: p.Directed}
			for _, u := range chosen {
				for _, v := range chosen {
					pairs.Add([]oracle.ID{g.ID(oracle.Vertex(u)), g.ID(oracle.Vertex(v))}, nil)
				}
			}
			p.Pairs = built(b, &pairs)
			benchWhole(b, g, p)
		})
	}
}

func BenchmarkImportance(b *testing.B) {
	for _, s := range []shape{
		{"communities", "none", false, 5e5, 3}, {"citations", "none", true, 1e5, 3},
		{"nearest-2", "uniform", false, 2e5, 1.5}, {"streets", "zero", true, 1e5, 2},
	} {
		s.run(b, func(b *testing.B, g *oracle.Graph, p lca.Params) {
			var scores *lca.Scores
			for b.Loop() {
				var err error
				if scores, err = lca.Importance(b.Context(), g, 1); err != nil {
					b.Fatal(err)
				}
			}
			reportLength(b, g, func(u, v oracle.Vertex) bool {
				score, _ := scores.Of(u, v)
				return score > p.Stretch
			})
		})
	}
}
