package oracle

import (
	"cmp"
	"context"

	"github.com/sqlspanner/sqlspanner/internal/graph"
)

// Builder collects the rows of an edge table and makes a Graph of them. It drops self-loops, and keeps the lightest
// of the rows that name one edge. It serves one goroutine. The zero value builds an undirected graph without weights.
type Builder struct {
	// Weighted says that every row comes with a weight. Set it before the first row.
	Weighted bool
	// Directed says that a row is an arc from its first endpoint to its second.
	Directed bool

	rows graph.Builder
}

func (b *Builder) inner() *graph.Builder {
	b.rows.Weighted, b.rows.Directed = b.Weighted, b.Directed
	return &b.rows
}

// Add adds the rows (ends[2i], ends[2i+1]).
func (b *Builder) Add(ends []ID, weights []float64) {
	inner := make([]graph.ID, len(ends))
	for i, id := range ends {
		inner[i] = graph.ID(id)
	}
	b.inner().Add(inner, weights)
}

// AddInts adds the rows (src[i], dst[i]), faster than Add does.
func (b *Builder) AddInts(src, dst []int64, weights []float64) { b.inner().AddInts(src, dst, weights) }

// Build empties the builder and returns the graph, with at most workers goroutines.
// It fails if ctx ends, or if the graph and a local method's spanner would take more than budget bytes.
func (b *Builder) Build(ctx context.Context, workers int, budget int64) (*Graph, error) {
	g, err := b.inner().Build(ctx, workers, budget)
	return (*Graph)(g), err
}

// Graph is a graph in memory, and a Directed oracle. It never changes, so any number of goroutines may use it.
// Its vertices are the numbers below Order, in ID order.
type Graph graph.Graph

func (g *Graph) inner() *graph.Graph { return (*graph.Graph)(g) }

// Find returns the vertex with that ID, or None.
func (g *Graph) Find(id ID) Vertex { return Vertex(g.inner().Find(graph.ID(id))) }

// ID returns v's ID.
func (g *Graph) ID(v Vertex) ID { return ID(g.inner().ID(graph.Vertex(v))) }

// Size returns the number of edges. Two arcs that join the same vertices in opposite ways count as two.
func (g *Graph) Size() int { return g.inner().Size() }

// Degree implements Oracle.
func (g *Graph) Degree(v Vertex) int { return g.inner().Degree(graph.Vertex(v)) }

// Neighbors implements Oracle.
func (g *Graph) Neighbors(v Vertex, from, to int) []Vertex {
	return graph.Recast[Vertex](g.inner().Neighbors(graph.Vertex(v), from, to))
}

// Weights implements Oracle.
func (g *Graph) Weights(v Vertex, from, to int) []float64 {
	return g.inner().Weights(graph.Vertex(v), from, to)
}

// Adjacency implements Oracle.
func (g *Graph) Adjacency(u, v Vertex) int {
	return g.inner().Adjacency(graph.Vertex(u), graph.Vertex(v))
}

// Edge implements Oracle.
func (g *Graph) Edge(u, v Vertex) (float64, bool) {
	return g.inner().Edge(graph.Vertex(u), graph.Vertex(v))
}

// Order implements Oracle.
func (g *Graph) Order() int { return g.inner().Order() }

// Compare implements Oracle.
func (g *Graph) Compare(u, v Vertex) int { return cmp.Compare(u, v) }

// Key implements Oracle.
func (g *Graph) Key(v Vertex) uint64 { return g.ID(v).Key() }

// Reverse implements Directed.
func (g *Graph) Reverse() Oracle {
	if !g.inner().Directed() {
		return nil
	}
	return (*Graph)(g.inner().Transpose())
}

// EdgeSet is a subset of a Graph's edges or arcs. It never changes, so any number of goroutines may use it.
type EdgeSet graph.EdgeSet

// Has reports whether the edge (u, v) is in the set. Either may be None.
func (s *EdgeSet) Has(u, v Vertex) bool {
	return (*graph.EdgeSet)(s).Has(graph.Vertex(u), graph.Vertex(v))
}

// Graph returns the set as a graph without weights, with the vertices and the direction of the graph that it came from.
func (s *EdgeSet) Graph(ctx context.Context, workers int) (*Graph, error) {
	g, err := (*graph.EdgeSet)(s).Graph(ctx, workers)
	return (*Graph)(g), err
}
