package best

import (
	"context"
	"testing"

	"github.com/sqlspanner/sqlspanner/internal/graph"
	"github.com/sqlspanner/sqlspanner/internal/testsupport/testgraphs"
	"github.com/sqlspanner/sqlspanner/lca/internal/ruletest"
)

// someOf returns about one in so many of a graph's edges.
func someOf(g *graph.Graph, oneIn int) *graph.Graph {
	r, b := testgraphs.Rand(oneIn), graph.Builder{Directed: g.Directed()}
	for _, e := range ruletest.EdgesOf(g) {
		if r.IntN(oneIn) == 0 {
			b.Add([]graph.ID{g.ID(e.From), g.ID(e.To)}, nil)
		}
	}
	some, _ := b.Build(context.Background(), 1, 1<<40)
	return some
}

func requireKept(t *testing.T, g, keep *graph.Graph, kept *graph.EdgeSet) {
	t.Helper()
	for _, e := range ruletest.EdgesOf(keep) {
		if !kept.Has(g.Find(keep.ID(e.From)), g.Find(keep.ID(e.To))) {
			t.Fatalf("%v is missing", e)
		}
	}
}

func TestFixedEdgesStayAndTheStretchHoldsInExactArithmetic(t *testing.T) {
	eachGraph(t, func(t *testing.T, g *graph.Graph, stretch float64) {
		p := paramsOf(g, stretch, g.Size()%3/2)
		p.Keep = someOf(g, 2+g.Size()%7)
		kept := builder(Whole).set(t, g, p, 3)
		requireKept(t, g, p.Keep, kept)
		ruletest.CheckWeightedStretch(t, g, ruletest.Collect(g, kept), stretch)
	})
}

// So many edges are open that greedy decides them.
func TestAFewFixedEdgesOfALargeGraph(t *testing.T) {
	ruletest.SkipIfShort(t)
	t.Parallel()
	g := testgraphs.Shape("nearest-2", "none", false, 260_000, 1).Graph()
	p := paramsOf(g, 3, 0)
	p.Keep = someOf(g, 200)
	kept := builder(Whole).set(t, g, p, 2)
	requireKept(t, g, p.Keep, kept)
	requireSpanner(t, g, kept, 3)
}
