package greedy

import (
	"context"
	"math"
	"slices"
	"testing"

	"github.com/sqlspanner/sqlspanner/internal/graph"
	"github.com/sqlspanner/sqlspanner/internal/methods"
	"github.com/sqlspanner/sqlspanner/internal/testsupport/testgraphs"
	"github.com/sqlspanner/sqlspanner/lca/internal/kernel/work"
	"github.com/sqlspanner/sqlspanner/lca/internal/local/rule"
	"github.com/sqlspanner/sqlspanner/lca/internal/ruletest"
)

// inOrder returns a graph's edges as Batches take them, and the vertex at each position.
func inOrder(g *graph.Graph, batches methods.Batches) (edges []methods.Edge, vertices []vertex) {
	degrees := make([]int32, g.Order())
	for _, e := range ruletest.EdgesOf(g) {
		degrees[e.From]++
		degrees[e.To]++
	}
	positions, vertices := batches.Positions(degrees), make([]vertex, g.Order())
	for v, at := range positions {
		vertices[at] = vertex(v)
	}
	for u, v := range g.Arcs(0, math.MaxInt) {
		if length, _ := g.Edge(u, v); positions[u] < positions[v] || g.Directed() {
			edges = append(edges, methods.Edge{From: positions[u], To: positions[v], Length: length})
		}
	}
	slices.SortFunc(edges, methods.Edge.Compare)
	return edges, vertices
}

// inBatches cuts the edges at random, and sifts each batch by one of the last states of the spanner.
func inBatches(t *testing.T, g *graph.Graph, stretch float64) ruletest.Edges {
	t.Helper()
	r := testgraphs.Rand(g.Size())
	batches := NewBatches(g.Order(), paramsOf(g, stretch), 1+r.IntN(2))
	edges, vertices := inOrder(g, batches)
	var kept [][]methods.Edge
	for size := len(edges) / 3; len(edges) > 0; {
		batch := edges[:min(r.IntN(size+2), len(edges))]
		edges = edges[len(batch):]
		r.Shuffle(len(batch), func(i, j int) { batch[i], batch[j] = batch[j], batch[i] })
		left, err := batches.Sift(context.Background(), kept[:max(len(kept)-r.IntN(2), 0)], [][]methods.Edge{batch})
		if err != nil || !slices.IsSortedFunc(left, methods.Edge.Compare) {
			t.Fatalf("got %v, or edges out of order", err)
		}
		more, err := batches.Extend(context.Background(), kept, [][]methods.Edge{left})
		if kept = append(kept, more); err != nil {
			t.Fatal(err)
		}
	}
	all := ruletest.Edges{}
	for _, e := range slices.Concat(kept...) {
		all.AddOf(g, rule.Edge{From: vertices[e.From], To: vertices[e.To]})
	}
	return all
}

func TestSiftLeavesJustTheEdgesWithoutADetour(t *testing.T) {
	for seed := range 8 {
		r, given := testgraphs.Rand(seed), testgraphs.Random(80, 0.3, seed)
		if seed%2 == 1 {
			given = given.Weigh(func(_, _ int64) float64 { return 1 + r.Float64() })
		}
		if seed%4 > 1 {
			given = given.Orient(seed)
		}
		g, stretch := given.Graph(), float64(2+seed/4)
		batches := NewBatches(g.Order(), paramsOf(g, stretch), 2)
		edges, _ := inOrder(g, batches)
		cut := len(edges) / 4
		for turn := func(i int) vertex { return min(edges[i].From, edges[i].To) }; turn(cut) == turn(cut-1); {
			cut++
		}
		kept, _ := batches.Extend(context.Background(), nil, [][]methods.Edge{edges[:cut]})
		rule := newPlain(g.Order(), stretch, g.Directed())
		for _, e := range kept {
			rule.add(edge{e.From, e.To, e.Length})
		}
		want := slices.DeleteFunc(slices.Clone(edges[cut:]), func(e methods.Edge) bool { return rule.detour(edge{e.From, e.To, e.Length}) != nil })
		left, _ := batches.Sift(context.Background(), [][]methods.Edge{kept}, [][]methods.Edge{edges[cut:]})
		if !slices.Equal(left, want) || len(want) == 0 || len(want) == len(edges[cut:]) {
			t.Errorf("seed %d: %d of %d edges are left, and %d have no detour", seed, len(left), len(edges[cut:]), len(want))
		}
	}
}

// Without the levels, a search for an arc that has no detour goes through all the layers that lie ahead.
func TestSiftingTakesItsShortcutsEarly(t *testing.T) {
	g := testgraphs.Shape("layers", "heavy-tailed", true, 40_000, 1).Graph()
	c, m := cluster{g.Order(), paramsOf(g, 3), 1}, work.New(context.Background(), 1)
	ordered, _ := inOrder(g, c)
	cut := len(ordered) * 3 / 4
	kept, _ := c.Extend(context.Background(), nil, [][]methods.Edge{ordered[:cut]})
	var all []edge
	for _, e := range slices.Concat(kept, ordered[cut:]) {
		all = append(all, edge{e.From, e.To, e.Length})
	}
	b := newLengthBuild(m, c.outline(m, all, len(kept)), 3)
	if b.unserved(all, len(kept)); b.work > 100*g.Size() {
		t.Errorf("%d steps an edge", b.work/g.Size())
	}
}
