package ruletest

import (
	"math/big"
	"slices"
	"testing"

	"github.com/sqlspanner/sqlspanner/internal/graph"
	"github.com/sqlspanner/sqlspanner/lca/internal/local/rule"
)

// Hops returns the distances from source by breadth-first search, -1 where there is no path.
func Hops(lists [][]vertex, source vertex) []int {
	distance := slices.Repeat([]int{-1}, len(lists))
	distance[source] = 0
	for queue := []vertex{source}; len(queue) > 0; queue = queue[1:] {
		for _, v := range lists[queue[0]] {
			if distance[v] < 0 {
				distance[v], queue = distance[queue[0]]+1, append(queue, v)
			}
		}
	}
	return distance
}

// MaxStretch returns the most hops that an edge of g needs in h. It fails the test if h disconnects an edge of g.
func MaxStretch(t testing.TB, g *graph.Graph, h Edges) (most int) {
	t.Helper()
	lists := h.Lists(g.Order())
	for u := range vertex(g.Order()) {
		distance := Hops(lists, u)
		for _, v := range g.List(u) {
			if distance[v] < 0 {
				t.Fatalf("%v and %v are disconnected", g.ID(u), g.ID(v))
			}
			most = max(most, distance[v])
		}
	}
	return most
}

// ExactWeight returns the weight of an edge.
func ExactWeight(g *graph.Graph, u, v vertex) *big.Rat {
	weight, _ := g.Edge(u, v)
	return new(big.Rat).SetFloat64(weight)
}

// Lengths returns the distances from source by Dijkstra's algorithm in exact arithmetic, nil where there is no path.
func Lengths(g *graph.Graph, lists [][]vertex, source vertex) []*big.Rat {
	distance, done := make([]*big.Rat, len(lists)), make([]bool, len(lists))
	for at := source; at != graph.None; {
		if done[at] = true; at == source {
			distance[at] = new(big.Rat)
		}
		for _, v := range lists[at] {
			if length := new(big.Rat).Add(distance[at], ExactWeight(g, at, v)); distance[v] == nil || length.Cmp(distance[v]) < 0 {
				distance[v] = length
			}
		}
		at = graph.None
		for v, length := range distance {
			if length != nil && !done[v] && (at == graph.None || length.Cmp(distance[at]) < 0) {
				at = vertex(v)
			}
		}
	}
	return distance
}

// Limit returns how long a detour for e may be.
func Limit(g *graph.Graph, e rule.Edge, stretch float64) *big.Rat {
	return new(big.Rat).Mul(new(big.Rat).SetFloat64(stretch), ExactWeight(g, e.From, e.To))
}

// CheckPath requires a simple path in h between e's ends, within the stretch.
func CheckPath(t *testing.T, g *graph.Graph, h Edges, e rule.Edge, stretch float64, path []vertex) {
	t.Helper()
	if len(path) < 2 || path[0] != e.From || path[len(path)-1] != e.To || h.Has(e.From, e.To) != (len(path) == 2) {
		t.Fatalf("%v has the path %v", e, path)
	}
	length := new(big.Rat)
	for i, v := range path[1:] {
		if !h.Has(path[i], v) || slices.Contains(path[:i+1], v) {
			t.Fatalf("the path %v of %v has a loop or a dropped edge", path, e)
		}
		length.Add(length, ExactWeight(g, path[i], v))
	}
	if length.Cmp(Limit(g, e, stretch)) > 0 {
		t.Fatalf("the path %v of %v is too long", path, e)
	}
}

// CheckWeightedStretch requires by Dijkstra's algorithm that h gives every edge of g a path within the stretch.
func CheckWeightedStretch(t *testing.T, g *graph.Graph, h Edges, stretch float64) {
	t.Helper()
	lists := h.Lists(g.Order())
	for u := range vertex(g.Order()) {
		distance := Lengths(g, lists, u)
		for _, v := range g.List(u) {
			if distance[v] == nil || distance[v].Cmp(Limit(g, rule.Edge{From: u, To: v}, stretch)) > 0 {
				t.Fatalf("%v and %v are %v apart", u, v, distance[v])
			}
		}
	}
}
