// Package graph has the graphs that the constructions probe. The package oracle shows programs a small part of it.
//
// Graph answers probes from memory, and Table by queries against a host's edge table. In both, the
// graph is simple, and neighbour lists are in ID order, so that an answer depends on the edge set
// alone. A graph is undirected unless IsDirected says otherwise.
package graph

import (
	"unsafe"

	"github.com/sqlspanner/sqlspanner/internal/helpers/parallel"
)

// Vertex is an oracle's handle for a vertex. It means nothing to another oracle, and its numeric
// order need not be the ID order.
type Vertex int32

// None is the absence of a vertex.
const None Vertex = -1

// Oracle answers the probes that oracle.Oracle describes. They return no error: one that fails unwinds to the nearest Catch.
type Oracle interface {
	Degree(v Vertex) int
	Neighbors(v Vertex, from, to int) []Vertex
	Weights(v Vertex, from, to int) []float64
	Adjacency(u, v Vertex) int
	// Edge spares a table the counting that Adjacency takes.
	Edge(u, v Vertex) (weight float64, ok bool)
	// Order may cost a scan.
	Order() int
	Compare(u, v Vertex) int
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

// Recast returns the same memory as a list of another type of vertex.
func Recast[To, From ~int32](list []From) []To {
	return unsafe.Slice((*To)(unsafe.Pointer(unsafe.SliceData(list))), len(list))
}
