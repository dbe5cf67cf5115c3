package kernel

import "github.com/sqlspanner/sqlspanner/lca/internal/kernel/bitset"

// Bars are the edges and vertices that no path may pass. A search must not start or end at a barred vertex.
type Bars struct {
	// without is one edge, or NoEdge. That is all that most searches need, and costs them no look-up.
	without Edge
	// many says that the sets, which are made when they are first needed, have members.
	many       bool
	edges      Edges
	vertices   bitset.Set[vertex]
	edgeList   []Edge
	vertexList []vertex
}

// Blocks reports whether a link's edge or far end is barred.
func (b *Bars) Blocks(l Link) bool { return l.Edge == b.without || b.many && b.has(l) }

//go:noinline
func (b *Bars) has(l Link) bool { return b.edges.Has(l.Edge) || b.vertices.Has(l.To) }

// BarOnly lifts all bars, and sets one on an edge unless that is NoEdge.
func (b *Bars) BarOnly(e Edge) {
	if b.without = e; b.many {
		b.edges.ClearAround(b.edgeList)
		b.vertices.ClearAround(b.vertexList)
		b.many, b.edgeList, b.vertexList = false, b.edgeList[:0], b.vertexList[:0]
	}
}

// bar adds some of a graph's edges and vertices.
func (b *Bars) bar(g *Graph, edges []Edge, vertices []vertex) {
	if b.edges == nil {
		b.edges, b.vertices = g.NoEdges(), bitset.New[vertex](len(g.Vertices))
	}
	for _, e := range edges {
		b.edges.Add(e)
	}
	for _, v := range vertices {
		b.vertices.Add(v)
	}
	b.many, b.edgeList, b.vertexList = true, append(b.edgeList, edges...), append(b.vertexList, vertices...)
}
