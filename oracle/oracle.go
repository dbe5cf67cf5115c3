// Package oracle gives a spanner construction its view of a graph: the Degree, Neighbor and
// Adjacency probes of "Local Computation Algorithms for Spanners" (section 1).
//
// A Graph answers them from memory, and a program may answer them from a store of its own.
package oracle

// Vertex is an oracle's handle for a vertex. It means nothing to another oracle, and its numeric
// order need not be the ID order.
type Vertex int32

// None is the absence of a vertex.
const None Vertex = -1

// Oracle answers probes about a simple graph. Neighbour lists must be in ID order, so that an answer depends on the edge set alone.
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
	// Edge is an Adjacency probe that returns the weight (1 if unweighted) instead of the index.
	Edge(u, v Vertex) (weight float64, ok bool)

	// Order returns n, the number of vertices that have an edge.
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
	// Reverse returns the oracle whose probes follow arcs inwards, with the same vertices and Keys, or nil if the graph is undirected.
	Reverse() Oracle
}
