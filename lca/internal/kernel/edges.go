package kernel

import (
	"github.com/sqlspanner/sqlspanner/internal/graph"
	"github.com/sqlspanner/sqlspanner/lca/internal/kernel/bitset"
	"github.com/sqlspanner/sqlspanner/lca/internal/kernel/work"
)

// Edges is a set of a Graph's.
type Edges = bitset.Set[Edge]

// NoEdges returns an empty set.
func (g *Graph) NoEdges() Edges { return bitset.New[Edge](len(g.Ends)) }

// edgeRun is how many edges a worker takes at a time. It is a whole number of a set's words.
const edgeRun = 1024

// EachEdge shares the edges out among the workers, who may add their own to a set.
func (g *Graph) EachEdge(m *work.Meter, visit func(Edge)) {
	m.Range(len(g.Ends), edgeRun, func(_, from, to int) {
		for e := from; e < to; e++ {
			visit(Edge(e))
		}
	})
}

// Import returns the edges that a set of the source's has.
func (g *Graph) Import(m *work.Meter, set *graph.EdgeSet) Edges {
	edges := g.NoEdges()
	m.Range(len(g.Ends), edgeRun, func(_, from, to int) {
		var tails, heads [edgeRun]vertex
		var has [edgeRun]bool
		for i, ends := range g.Ends[from:to] {
			tails[i], heads[i] = g.Vertices[ends[0]], g.Vertices[ends[1]]
		}
		set.HasAll(tails[:to-from], heads[:to-from], has[:])
		for i, member := range has[:to-from] {
			if member {
				edges.Add(Edge(from + i))
			}
		}
	})
	return edges
}

// Export is the inverse of Import.
func (g *Graph) Export(m *work.Meter, edges Edges) *graph.EdgeSet {
	return SubsetOf(m, g.Source[Forwards], g.PairsOf(edges))
}

// PairsOf returns the ends of some edges, as the source's vertices.
func (g *Graph) PairsOf(edges Edges) [][2]graph.Vertex {
	pairs := make([][2]vertex, 0, edges.Count())
	for e := range edges.Each {
		pairs = append(pairs, g.InSource(e))
	}
	return pairs
}

// Common returns the edges that another graph has too, between the same IDs.
func (g *Graph) Common(m *work.Meter, other *graph.Graph) Edges {
	source, edges := g.Source[Forwards], g.NoEdges()
	inSource := make([]vertex, other.Order())
	for v := range inSource {
		m.Poll(v)
		inSource[v] = source.Find(other.ID(vertex(v)))
	}
	for from, u := range inSource {
		m.Poll(from)
		for _, to := range other.List(vertex(from)) {
			if v := inSource[to]; u != graph.None && v != graph.None && (u < v || g.Directed) {
				if e := g.FromSource(u, v); e != NoEdge {
					edges.Add(e)
				}
			}
		}
	}
	return edges
}

// SubsetOf returns the set of a graph's edges that have some pairs as their ends, tail first.
func SubsetOf(m *work.Meter, g *graph.Graph, pairs [][2]graph.Vertex) *graph.EdgeSet {
	heads := Group(g.Order(), func(add func(int, vertex)) {
		for _, pair := range pairs {
			add(int(pair[0]), pair[1])
		}
	})
	return work.Must(g.Subset(m.Context(), m.Workers, func(_ int, list []vertex, u vertex) []vertex { return append(list, heads.Of(u)...) }))
}
