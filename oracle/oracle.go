// Package oracle gives a spanner construction its view of a graph: the Degree, Neighbor and
// Adjacency probes of "Local Computation Algorithms for Spanners" (section 1).
//
// Graph answers them from memory, and Table by queries against a host's edge table. In both, the
// graph is simple, and neighbour lists are in ID order, so that an answer depends on the edge set
// alone. A graph is undirected unless IsDirected says otherwise.
package oracle

import "github.com/sqlspanner/sqlspanner/internal/helpers/parallel"

// Vertex is an oracle's handle for a vertex. It means nothing to another oracle, and its numeric
// order need not be the ID order.
type Vertex int32

// None is the absence of a vertex.
const None Vertex = -1

// Oracle answers probes. Probes return no error: one that fails unwinds to the nearest Catch.
type Oracle interface {
	// Degree is the Degree probe.
	Degree(v Vertex) int
	// Neighbors makes one Neighbor probe for each index in [from, to) below v's degree.
	// The caller must not change the result.
	Neighbors(v Vertex, from, to int) []Vertex
	// Weights returns the weights of the edges that Neighbors returns, or nil in an unweighted graph.
	Weights(v Vertex, from, to int) []float64
	// Adjacency is the Adjacency probe: v's index among u's neighbours, or -1.
	Adjacency(u, v Vertex) int
	// Edge is an Adjacency probe that returns the weight (1 if unweighted) instead of the index,
	// which spares a table the counting.
	Edge(u, v Vertex) (weight float64, ok bool)

	// Order returns n, the number of vertices that have an edge. It may cost a scan.
	Order() int
	// Compare orders vertices by ID.
	Compare(u, v Vertex) int
	// Key returns the Key of v's ID.
	Key(v Vertex) uint64
}

// Directed is an Oracle whose edges may be arcs. Its own probes then follow arcs outwards: Degree is
// the out-degree, and Edge(u, v) asks for the arc from u to v.
type Directed interface {
	Oracle
	// Reverse returns the oracle whose probes follow arcs inwards, with the same vertices and Keys.
	// It returns nil if the graph is undirected, since Graph, Table and Counter serve both kinds.
	Reverse() Oracle
}

// IsDirected reports whether g's edges are arcs. An Oracle that wraps a directed one must forward Reverse.
func IsDirected(g Oracle) bool {
	directed, ok := g.(Directed)
	return ok && directed.Reverse() != nil
}

// Catch runs query and returns the error of the probe that failed in it, if any.
func Catch(query func()) (err error) {
	defer parallel.Recover(&err)
	query()
	return nil
}

func clip[T any](list []T, from, to int) []T {
	to = min(to, len(list))
	return list[min(from, to):to:to]
}
