// Package kernel is what the builders that need the whole graph have in common.
//
// A Graph numbers the edges, so that whatever a builder knows of them is a slice or an Edges set. A Subgraph is a choice of them that can
// change. Searches finds short paths in it between a root and a few targets, and a Tree the distances from a root to many. Both can
// bar edges and vertices, and count their steps on a work.Meter.
package kernel

import (
	"math"
	"slices"

	"github.com/sqlspanner/sqlspanner/internal/graph"
	"github.com/sqlspanner/sqlspanner/lca/internal/kernel/work"
)

type vertex = graph.Vertex

// The ways in which an arc can be followed. Each is the index of the end that it starts from. An edge is the same either way.
const (
	Forwards = iota
	Backwards
)

// Edge is the number of an edge or arc of a Graph.
type Edge int32

// NoEdge is the absence of one.
const NoEdge Edge = -1

// MostEdges is how many a Graph can have.
const MostEdges = math.MaxInt32 / 2

// Graph is a user's graph with numbered edges. A vertex goes by its position in an Order. It never changes.
type Graph struct {
	Order
	// Source has the user's graph for each way.
	Source   [2]*graph.Graph
	Directed bool
	// Ends has each arc's tail and head, and each edge's earlier and later vertex. The earlier is the owner of either.
	// They come by their owners, ways and far ends, so that neighbouring numbers can share a search.
	Ends [][2]vertex
	// Lengths is nil if all count as 1.
	Lengths []float64

	first   []Edge // of each owner
	farEnds FarEnds
}

// FarEnds is the order of one owner's edges along one way.
type FarEnds int

const (
	// AsListed is the source's own, which takes no sorting.
	AsListed FarEnds = iota
	// ByPosition is the one in which greedy decides them.
	ByPosition
)

// NewGraph numbers the edges of a graph that has at most MostEdges. Its lengths count if it is weighted.
func NewGraph(m *work.Meter, source *graph.Graph, order Order, weighted bool, farEnds FarEnds) *Graph {
	g := &Graph{
		Order: order, Source: [2]*graph.Graph{source, source.Transpose()}, Directed: source.Directed(),
		Ends: make([][2]vertex, source.Size()), first: make([]Edge, source.Order()+1), farEnds: farEnds,
	}
	if weighted && source.Weighted() {
		g.Lengths = make([]float64, source.Size())
	}
	g.eachOwner(m, func(u vertex, _ int, owned []uint64) { g.first[u+1] += Edge(len(owned)) })
	for u := range source.Order() {
		g.first[u+1] += g.first[u]
	}
	next := slices.Clone(g.first)
	g.eachOwner(m, func(u vertex, way int, owned []uint64) {
		weights := g.Source[way].Weights(g.Vertices[u], 0, math.MaxInt)
		if farEnds == ByPosition {
			slices.Sort(owned)
		}
		for i, o := range owned {
			e := next[u] + Edge(i)
			if g.Ends[e][way], g.Ends[e][1-way] = u, vertex(o>>32); g.Lengths != nil {
				g.Lengths[e] = math.Abs(weights[uint32(o)])
			}
		}
		next[u] += Edge(len(owned))
	})
	return g
}

// eachOwner visits each vertex's edges to later ones along each way. An edge has its far end above its index in the source's list.
func (g *Graph) eachOwner(m *work.Meter, visit func(u vertex, way int, owned []uint64)) {
	scratch := make([][]uint64, m.Workers)
	m.Range(len(g.Vertices), 256, func(worker, from, to int) {
		owned := scratch[worker]
		for u := vertex(from); int(u) < to; u++ {
			for way := range g.Ways() {
				owned = owned[:0]
				for i, v := range g.Source[way].List(g.Vertices[u]) {
					if v = g.Position[v]; v > u {
						owned = append(owned, uint64(v)<<32|uint64(i))
					}
				}
				visit(u, way, owned)
			}
		}
		scratch[worker] = owned
	})
}

// Ways returns how many ways differ.
func (g *Graph) Ways() int {
	if g.Directed {
		return 2
	}
	return 1
}

// WayFrom returns the way that leads along an edge from one of its Ends.
func (g *Graph) WayFrom(end int) int { return min(end, g.Ways()-1) }

// Against returns the other way, if that differs.
func (g *Graph) Against(way int) int { return g.WayFrom(1 - way) }

// Length returns an edge's.
func (g *Graph) Length(e Edge) float64 {
	if g.Lengths == nil {
		return 1
	}
	return g.Lengths[e]
}

// Other returns the end of an edge that is not v.
func (g *Graph) Other(e Edge, v vertex) vertex { return g.Ends[e][0] ^ g.Ends[e][1] ^ v }

// Owner returns an edge's earlier end, and the way that leads from there along it.
func (g *Graph) Owner(e Edge) (owner vertex, way int) {
	ends := g.Ends[e]
	if ends[0] < ends[1] {
		return ends[0], Forwards
	}
	return ends[1], Backwards
}

// EndOf returns the number that follows those of an owner's edges.
func (g *Graph) EndOf(owner vertex) Edge { return g.first[owner+1] }

// Find returns the edge that leads along a way from u to v, or NoEdge. It takes O(log n) steps.
func (g *Graph) Find(u, v vertex, way int) Edge {
	if u > v {
		u, v, way = v, u, g.Against(way)
	}
	key := func(v vertex, way int) int {
		if g.farEnds == AsListed {
			v = g.Vertices[v]
		}
		return way<<31 | int(v)
	}
	i, found := slices.BinarySearchFunc(g.Ends[g.first[u]:g.first[u+1]], key(v, way), func(ends [2]vertex, wanted int) int {
		if ends[0] == u {
			return key(ends[1], Forwards) - wanted
		}
		return key(ends[0], Backwards) - wanted
	})
	if !found {
		return NoEdge
	}
	return g.first[u] + Edge(i)
}

// FromSource is Find for two of the source's vertices.
func (g *Graph) FromSource(u, v graph.Vertex) Edge {
	return g.Find(g.Position[u], g.Position[v], Forwards)
}

// InSource returns an edge's ends as the source's vertices.
func (g *Graph) InSource(e Edge) [2]graph.Vertex {
	return [2]vertex{g.Vertices[g.Ends[e][0]], g.Vertices[g.Ends[e][1]]}
}

// LengthRange is that of a graph's edges.
type LengthRange struct{ Least, LeastPositive, Most float64 }

// RangeOf returns a graph's, which is all 1 unless its lengths count.
func RangeOf(g *graph.Graph, weighted bool) LengthRange {
	if !weighted || !g.Weighted() || g.Size() == 0 {
		return LengthRange{1, 1, 1}
	}
	r := LengthRange{Least: math.Inf(1), LeastPositive: math.Inf(1)}
	for v := range vertex(g.Order()) {
		for _, length := range g.Weights(v, 0, math.MaxInt) {
			if r.Least, r.Most = min(r.Least, length), max(r.Most, length); length > 0 {
				r.LeastPositive = min(r.LeastPositive, length)
			}
		}
	}
	return r
}

// Matters reports whether lengths give other spanners than hops do.
func (r LengthRange) Matters() bool { return r.Least < r.Most || r.Most == 0 }

// Extreme reports whether sums of the lengths, times a stretch, could overflow or lose their precision.
func (r LengthRange) Extreme(stretch float64) bool {
	return r.LeastPositive < 1e-250 || r.Most*stretch > 1e250
}
