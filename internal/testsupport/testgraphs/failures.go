package testgraphs

import (
	"iter"
	"math"
	"math/big"
	"slices"

	"github.com/sqlspanner/sqlspanner/internal/graph"
)

// Outage is a set of failed edges, by their ends with the lower first unless they are arcs, and of failed vertices.
type Outage struct {
	Edges    [][2]graph.Vertex
	Vertices []graph.Vertex
}

// EdgesOf lists a graph's as an Outage has them.
func EdgesOf(g *graph.Graph) (edges [][2]graph.Vertex) {
	for u, v := range g.Arcs(0, 2*g.Size()) {
		if u < v || g.Directed() {
			edges = append(edges, [2]graph.Vertex{u, v})
		}
	}
	return edges
}

// Outages gives every set of at most so many edges, and every set of at most so many vertices.
func Outages(g *graph.Graph, edges, vertices int) iter.Seq[Outage] {
	return func(yield func(Outage) bool) {
		all := make([]graph.Vertex, g.Order())
		for v := range all {
			all[v] = graph.Vertex(v)
		}
		_ = subsets(EdgesOf(g), nil, edges, func(set [][2]graph.Vertex) bool { return yield(Outage{Edges: set}) }) &&
			subsets(all, nil, vertices, func(set []graph.Vertex) bool { return set == nil || yield(Outage{Vertices: set}) })
	}
}

func subsets[T any](rest, chosen []T, more int, yield func([]T) bool) bool {
	ok := yield(chosen)
	for i := 0; i < len(rest) && more > 0 && ok; i++ {
		ok = subsets(rest[i+1:], append(slices.Clip(chosen), rest[i]), more-1, yield)
	}
	return ok
}

// Spares reports whether an edge and its ends are left.
func (o Outage) Spares(e [2]graph.Vertex) bool {
	return !slices.Contains(o.Edges, e) && !slices.Contains(o.Vertices, e[0]) && !slices.Contains(o.Vertices, e[1])
}

// exactBits are enough for any sum of the lengths that the tests use, times any stretch.
const exactBits = 512

// Exact returns a number whose sums and products are not rounded.
func Exact(x float64) *big.Float { return new(big.Float).SetPrec(exactBits).SetFloat64(x) }

// Distances returns those from a source along some of a graph's edges, by Bellman and Ford's algorithm, in exact arithmetic.
func (o Outage) Distances(g *graph.Graph, edges [][2]graph.Vertex, source graph.Vertex) []*big.Float {
	distances, sum, step := slices.Repeat([]*big.Float{Exact(math.Inf(1))}, g.Order()), Exact(0), Exact(0)
	distances[source] = Exact(0)
	for changed := true; changed; {
		changed = false
		for _, e := range edges {
			length, _ := g.Edge(e[0], e[1])
			for way := 0; way < 2 && o.Spares(e) && (way == 0 || !g.Directed()); way++ {
				if from := distances[e[way]]; from.Cmp(distances[e[1-way]]) < 0 && sum.Add(from, step.SetFloat64(length)).Cmp(distances[e[1-way]]) < 0 {
					distances[e[1-way]], sum, changed = sum, Exact(0), true
				}
			}
		}
	}
	return distances
}

// Brittle returns a small graph that depends on the seed: with bridges and cut vertices, as edges or arcs, and with no lengths,
// or lengths that tie, are zero or are rounded.
func Brittle(n int, density float64, seed int) *graph.Graph {
	r := Rand(seed)
	e := Sample(n, seed, func(u, v int) float64 {
		if seed%3 == 0 && u > 2*n/3 && v < 2*n/3 {
			return 0
		}
		return density
	})
	if e.Add(n, r.IntN(n)); seed%2 == 1 {
		e = e.Orient(seed)
	}
	kinds := []func() float64{
		r.Float64, func() float64 { return float64(r.IntN(4)) }, func() float64 { return float64(1+r.IntN(6)) / 10 },
		func() float64 { return math.Exp(4 * r.NormFloat64()) }, nil,
	}
	if kind := kinds[seed/2%len(kinds)]; kind != nil {
		e = e.Weigh(func(_, _ int64) float64 { return kind() })
	}
	return e.Graph()
}

// Loops returns a path from the ID 0 to n, of which some parts have a way round. It has arcs for an odd seed.
func Loops(n, seed int) Edges {
	r, e := Rand(seed), Edges{Directed: seed%2 == 1}
	for v := range n {
		if e.Add(v, v+1); r.IntN(8) == 0 {
			e.Add(v, n+1+v)
			e.Add(n+1+v, min(v+1+r.IntN(4), n))
		}
	}
	return e.Weigh(func(_, _ int64) float64 { return float64(1 + r.IntN(9)) })
}
