// Package ruletest holds what the tests of the constructions share: graphs, and checks by plain searches
// that follow arcs where a graph has them.
package ruletest

import (
	"context"
	"fmt"
	"maps"
	"testing"

	"github.com/sqlspanner/sqlspanner/internal/graph"
	"github.com/sqlspanner/sqlspanner/internal/methods"
	"github.com/sqlspanner/sqlspanner/internal/testsupport/testgraphs"
	"github.com/sqlspanner/sqlspanner/lca/internal/local/rule"
)

type vertex = graph.Vertex

// Edges is the tests' own form of a subgraph: a set of arcs, in which an undirected edge is two.
type Edges map[rule.Edge]bool

// Add adds an undirected edge.
func (h Edges) Add(u, v graph.Vertex) {
	h[rule.Edge{From: u, To: v}], h[rule.Edge{From: v, To: u}] = true, true
}

// AddOf adds an edge of g: an arc if g is directed.
func (h Edges) AddOf(g *graph.Graph, e rule.Edge) {
	if h[e] = true; !g.Directed() {
		h.Add(e.From, e.To)
	}
}

// Has reports whether one can go from u to v.
func (h Edges) Has(u, v graph.Vertex) bool { return h[rule.Edge{From: u, To: v}] }

// Size returns how many of g's edges h has.
func (h Edges) Size(g *graph.Graph) int {
	if g.Directed() {
		return len(h)
	}
	return len(h) / 2
}

// Lists returns the neighbour lists of n vertices.
func (h Edges) Lists(n int) [][]graph.Vertex {
	lists := make([][]vertex, n)
	for e := range h {
		lists[e.From] = append(lists[e.From], e.To)
	}
	return lists
}

// EdgesOf returns each edge or arc of g once.
func EdgesOf(g *graph.Graph) (edges []rule.Edge) {
	for u, v := range g.Arcs(0, 2*g.Size()) {
		if u < v || g.Directed() {
			edges = append(edges, rule.Edge{From: u, To: v})
		}
	}
	return edges
}

// Collect returns the edges of g that are in kept.
func Collect(g *graph.Graph, kept *graph.EdgeSet) Edges {
	h := Edges{}
	for _, e := range EdgesOf(g) {
		if kept.Has(e.From, e.To) {
			h.AddOf(g, e)
		}
	}
	return h
}

// Whole returns the whole spanner of a local construction.
func Whole(t testing.TB, g *graph.Graph, maker rule.Maker, workers int) Edges {
	t.Helper()
	precomputed, err := rule.Precompute(context.Background(), g, maker, workers)
	if err != nil {
		t.Fatal(err)
	}
	kept, err := precomputed.Whole(context.Background())
	if err != nil {
		t.Fatal(err)
	}
	return Collect(g, kept)
}

// Outcomes counts decisions, as "rule+" for kept and "rule-" for dropped.
type Outcomes map[string]int

// Require fails the test unless each outcome has been seen.
func (o Outcomes) Require(t *testing.T, wanted ...string) {
	t.Helper()
	for _, outcome := range wanted {
		if o[outcome] == 0 && !testing.Short() {
			t.Errorf("no edge had the outcome %s; there were %v", outcome, o)
		}
	}
}

// CheckLocal requires the same spanner from every way of asking, with valid paths, and returns it.
func CheckLocal(t *testing.T, g *graph.Graph, p methods.Params, maker rule.Maker, seen Outcomes) Edges {
	t.Helper()
	h := Whole(t, g, maker, 1)
	if !maps.Equal(h, Whole(t, g, maker, 3)) {
		t.Fatal("the number of workers changed the spanner")
	}
	warm := maker(g)
	for i, e := range EdgesOf(g) {
		u, v := e.To, e.From
		if g.Directed() {
			u, v = v, u
		}
		decision := warm.Decide(e.From, e.To)
		if decision.Kept != h[e] || warm.Decide(u, v).Kept != h[e] {
			t.Fatalf("%v: the local answer differs from the whole spanner's", e)
		}
		if i%16 == 0 && maker(g).Decide(u, v).Kept != h[e] {
			t.Fatalf("%v: the cold answer differs", e)
		}
		seen[decision.Rule+map[bool]string{true: "+", false: "-"}[decision.Kept]]++
		if p.K == 0 {
			CheckPath(t, g, h, e, p.Stretch, warm.Decide(e.From, e.To).Path(e.From, e.To))
		}
	}
	return h
}

// RequireEqual compares a spanner with that of a global construction.
func RequireEqual(t *testing.T, got, want Edges) {
	t.Helper()
	if !maps.Equal(got, want) {
		t.Fatalf("%d arcs are kept, which differ from the %d of the global construction", len(got), len(want))
	}
}

// SkipIfShort leaves a test out of the run under the race detector, which is ten times slower.
func SkipIfShort(t *testing.T) {
	if testing.Short() {
		t.Skip("too slow for -short")
	}
}

// EachCase runs a test on every small graph, for so many seeds, or with -short for the third alone.
func EachCase(t *testing.T, seeds int, test func(t *testing.T, edges testgraphs.Edges, seed int)) {
	for seed := range seeds {
		if testing.Short() && seed != 2 {
			continue
		}
		for name, edges := range testgraphs.Zoo(seed) {
			t.Run(fmt.Sprint(name, seed), func(t *testing.T) { test(t, edges, seed) })
		}
	}
}
