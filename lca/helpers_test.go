package lca

import (
	"context"
	"fmt"
	"maps"
	"math/big"
	"slices"
	"testing"

	"github.com/sqlspanner/sqlspanner/internal/testgraphs"
	"github.com/sqlspanner/sqlspanner/oracle"
)

// edgeSet is the tests' own form of a subgraph.
type edgeSet map[edge]bool

func pair(u, v vertex) edge            { return edge{min(u, v), max(u, v)} }
func (h edgeSet) add(u, v vertex)      { h[pair(u, v)] = true }
func (h edgeSet) has(u, v vertex) bool { return h[pair(u, v)] }

func edgesOf(g *oracle.Graph) (edges []edge) {
	for u, v := range g.Arcs(0, 2*g.Size()) {
		if u < v {
			edges = append(edges, edge{u, v})
		}
	}
	return edges
}

func whole(t testing.TB, g *oracle.Graph, p Params, workers int) edgeSet {
	t.Helper()
	kept, err := Whole(context.Background(), g, p, workers)
	if err != nil {
		t.Fatal(err)
	}
	h := edgeSet{}
	for _, e := range edgesOf(g) {
		if kept.Has(e.from, e.to) {
			h[e] = true
		}
	}
	return h
}

func (h edgeSet) lists(n int) [][]vertex {
	lists := make([][]vertex, n)
	for e := range h {
		lists[e.from], lists[e.to] = append(lists[e.from], e.to), append(lists[e.to], e.from)
	}
	return lists
}

// hops returns the distances from source by breadth-first search, -1 where there is no path.
func hops(lists [][]vertex, source vertex) []int {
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

// maxStretch fails the test if h disconnects an edge of g.
func maxStretch(t testing.TB, g *oracle.Graph, h edgeSet) (most int) {
	t.Helper()
	lists := h.lists(g.Order())
	for u := range vertex(g.Order()) {
		distance := hops(lists, u)
		for _, v := range g.List(u) {
			if distance[v] < 0 {
				t.Fatalf("%v and %v are disconnected", g.ID(u), g.ID(v))
			}
			most = max(most, distance[v])
		}
	}
	return most
}

func exactWeight(g *oracle.Graph, u, v vertex) *big.Rat {
	weight, _ := g.Edge(u, v)
	return new(big.Rat).SetFloat64(weight)
}

// lengths returns the distances from source by Dijkstra's algorithm in exact arithmetic, nil where there is no path.
func lengths(g *oracle.Graph, lists [][]vertex, source vertex) []*big.Rat {
	distance, done := make([]*big.Rat, len(lists)), make([]bool, len(lists))
	for at := source; at != none; {
		if done[at] = true; at == source {
			distance[at] = new(big.Rat)
		}
		for _, v := range lists[at] {
			if length := new(big.Rat).Add(distance[at], exactWeight(g, at, v)); distance[v] == nil || length.Cmp(distance[v]) < 0 {
				distance[v] = length
			}
		}
		at = none
		for v, length := range distance {
			if length != nil && !done[v] && (at == none || length.Cmp(distance[at]) < 0) {
				at = vertex(v)
			}
		}
	}
	return distance
}

func limit(g *oracle.Graph, e edge, stretch float64) *big.Rat {
	return new(big.Rat).Mul(new(big.Rat).SetFloat64(stretch), exactWeight(g, e.from, e.to))
}

func checkPath(t *testing.T, g *oracle.Graph, h edgeSet, e edge, stretch float64, path []vertex) {
	t.Helper()
	if len(path) < 2 || path[0] != e.from || path[len(path)-1] != e.to || h.has(e.from, e.to) != (len(path) == 2) {
		t.Fatalf("%v has the path %v", e, path)
	}
	length := new(big.Rat)
	for i, v := range path[1:] {
		if !h.has(path[i], v) || slices.Contains(path[:i+1], v) {
			t.Fatalf("the path %v of %v has a loop or a dropped edge", path, e)
		}
		length.Add(length, exactWeight(g, path[i], v))
	}
	if length.Cmp(limit(g, e, stretch)) > 0 {
		t.Fatalf("the path %v of %v is too long", path, e)
	}
}

// outcomes counts decisions, as "rule+" for kept and "rule-" for dropped.
type outcomes map[string]int

func (o outcomes) require(t *testing.T, wanted ...string) {
	t.Helper()
	for _, outcome := range wanted {
		if o[outcome] == 0 && !testing.Short() {
			t.Errorf("no edge had the outcome %s; there were %v", outcome, o)
		}
	}
}

// checkLocal requires the same spanner from every way of asking, with valid paths, and returns it.
func checkLocal(t *testing.T, g *oracle.Graph, p Params, seen outcomes) edgeSet {
	t.Helper()
	h := whole(t, g, p, 1)
	if !maps.Equal(h, whole(t, g, p, 3)) {
		t.Fatal("the number of workers changed the spanner")
	}
	warm, _ := New(g, p)
	for i, e := range edgesOf(g) {
		decision := warm.Decide(e.from, e.to)
		if decision.Kept != h[e] || warm.Decide(e.to, e.from).Kept != h[e] {
			t.Fatalf("%v: the local answer differs from the whole spanner's", e)
		}
		if cold, _ := New(g, p); i%16 == 0 && cold.Decide(e.to, e.from).Kept != h[e] {
			t.Fatalf("%v: the cold answer differs", e)
		}
		seen[decision.Rule+map[bool]string{true: "+", false: "-"}[decision.Kept]]++
		if p.K == 0 {
			checkPath(t, g, h, e, p.Stretch, warm.Path(e.from, e.to))
		}
	}
	return h
}

func requireEqual(t *testing.T, got, want edgeSet) {
	t.Helper()
	if !maps.Equal(got, want) {
		t.Fatalf("%d edges are kept, which differ from the %d of the global construction", len(got), len(want))
	}
}

// skipIfShort leaves a test out of the run under the race detector, which is ten times slower.
func skipIfShort(t *testing.T) {
	if testing.Short() {
		t.Skip("too slow for -short")
	}
}

// eachCase runs a test on every small graph, for so many seeds, or with -short for the third alone.
func eachCase(t *testing.T, seeds int, test func(t *testing.T, edges testgraphs.Edges, seed int)) {
	for seed := range seeds {
		if testing.Short() && seed != 2 {
			continue
		}
		for name, edges := range testgraphs.Zoo(seed) {
			t.Run(fmt.Sprint(name, seed), func(t *testing.T) { test(t, edges, seed) })
		}
	}
}

// forced returns constants under which small graphs meet every rule, and some vertices have no centre.
func forced(seed int) *overrides {
	return &overrides{
		hub: hubLimits{window: 3 + seed%4, scouts: 1 + seed%2, leader: 9 + 3*(seed%3), owner: 15, light: 15, horizon: 16},
		paper: thresholds{
			low: 4, prefix: 3 + seed%3, super: 14 + 6*(seed%3), center: 0.3, superCenter: 0.1, representatives: 2,
		},
		cells: cellLimits{
			k: 1 + seed%3, cluster: 2 + seed%4, center: 0.03 + 0.09*float64(seed%4), mark: 0.2, lowest: 1 + seed%2, rankBits: 2, sample: 0.4,
		},
	}
}
