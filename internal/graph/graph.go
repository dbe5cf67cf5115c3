package graph

import (
	"cmp"
	"iter"
	"slices"
	"sort"
)

// Graph is a graph in memory. It never changes, so any number of goroutines may use it.
// Its vertices are the numbers below Order, in ID order.
type Graph struct {
	names     names
	offsets   []int // v's neighbours are neighbors[offsets[v]:offsets[v+1]]
	neighbors []Vertex
	weights   []float64 // beside neighbors; nil if unweighted
	rows      [][]Vertex
	labels    labels
	grouping  *grouping
	repeats   []bool // for each vertex, whether two of its rows were of one edge; nil if none were
	batches   map[uint64]struct{}
	reverse   *Graph // nil if undirected
	inwards   bool   // whether a row is listed at its second endpoint, in a directed graph
}

// direct makes a graph that has no lists yet a directed one.
func (g *Graph) direct() { g.reverse = &Graph{names: g.names, reverse: g, inwards: true} }

// sides returns g, and its reverse if it has one.
func (g *Graph) sides() []*Graph {
	if g.reverse == nil {
		return []*Graph{g}
	}
	return []*Graph{g, g.reverse}
}

// Directed reports whether the edges are arcs. A vertex's neighbours are then the heads of the arcs that leave it.
func (g *Graph) Directed() bool { return g.reverse != nil }

// Reverse implements Directed.
func (g *Graph) Reverse() Oracle {
	if g.reverse == nil {
		return nil
	}
	return g.reverse
}

// Transpose returns the graph with every arc turned round, at no cost. An undirected graph is its own.
func (g *Graph) Transpose() *Graph { return cmp.Or(g.reverse, g) }

// Degree implements Oracle.
func (g *Graph) Degree(v Vertex) int { return g.offsets[v+1] - g.offsets[v] }

// List returns all of v's neighbours.
func (g *Graph) List(v Vertex) []Vertex { return g.neighbors[g.offsets[v]:g.offsets[v+1]] }

// Neighbors implements Oracle.
func (g *Graph) Neighbors(v Vertex, from, to int) []Vertex { return clip(g.List(v), from, to) }

// Weights implements Oracle.
func (g *Graph) Weights(v Vertex, from, to int) []float64 {
	if g.weights == nil {
		return nil
	}
	return clip(g.weights[g.offsets[v]:g.offsets[v+1]], from, to)
}

// Adjacency implements Oracle.
func (g *Graph) Adjacency(u, v Vertex) int {
	if i, found := slices.BinarySearch(g.List(u), v); found {
		return i
	}
	return -1
}

// Edge implements Oracle.
func (g *Graph) Edge(u, v Vertex) (float64, bool) {
	if back := g.Transpose(); g.Degree(u) > back.Degree(v) {
		g, u, v = back, v, u
	}
	i := g.Adjacency(u, v)
	if i < 0 || g.weights == nil {
		return 1, i >= 0
	}
	return g.weights[g.offsets[u]+i], true
}

// Order implements Oracle.
func (g *Graph) Order() int { return g.names.count() }

// Compare implements Oracle.
func (g *Graph) Compare(u, v Vertex) int { return cmp.Compare(u, v) }

// Key implements Oracle.
func (g *Graph) Key(v Vertex) uint64 { return g.names.id(v).Key() }

// Size returns m, the number of edges. Two arcs that join the same vertices in opposite ways count as two.
func (g *Graph) Size() int {
	if g.Directed() {
		return len(g.neighbors)
	}
	return len(g.neighbors) / 2
}

// Weighted reports whether the edges have weights.
func (g *Graph) Weighted() bool { return g.weights != nil }

// ID returns v's ID.
func (g *Graph) ID(v Vertex) ID { return g.names.id(v) }

// Find returns the vertex with that ID, or None.
func (g *Graph) Find(id ID) Vertex { return g.names.find(id) }

// FindAll sets found[i] to Find(ids[i]), faster.
func (g *Graph) FindAll(ids []ID, found []Vertex) { g.names.findAll(ids, found) }

// FindInts is FindAll for integers.
func (g *Graph) FindInts(numbers []int64, found []Vertex) {
	if dense, ok := g.names.(*denseNames); ok {
		dense.findInts(numbers, found)
		return
	}
	ids := make([]ID, min(len(numbers), run))
	for from := 0; from < len(numbers); from += run {
		part := numbers[from:min(from+run, len(numbers))]
		for i, number := range part {
			ids[i] = IntID(number)
		}
		g.FindAll(ids[:len(part)], found[from:])
	}
}

// AppendIDs appends the ID of each vertex, faster than ID gives them.
func (g *Graph) AppendIDs(ids []ID, vertices []Vertex) []ID { return g.names.appendIDs(ids, vertices) }

// Rows returns the rows that are edges, in the order in which they were added, as blocks of endpoint
// pairs. It returns nil unless the Builder had KeepRows set.
func (g *Graph) Rows() [][]Vertex { return g.rows }

// Arcs yields those of the 2m ordered pairs of neighbours whose position, in ID order, is in [from, to).
// A directed graph has m such pairs.
func (g *Graph) Arcs(from, to int) iter.Seq2[Vertex, Vertex] {
	return func(yield func(u, v Vertex) bool) {
		u := sort.SearchInts(g.offsets, from+1) - 1
		for i := from; i < min(to, len(g.neighbors)); i++ {
			for g.offsets[u+1] <= i {
				u++
			}
			if !yield(Vertex(u), g.neighbors[i]) {
				return
			}
		}
	}
}

// Bytes returns the memory that the graph holds.
func (g *Graph) Bytes() int64 {
	bytes := 0
	for _, side := range g.sides() {
		bytes += 8*len(side.offsets) + 4*cap(side.neighbors) + 8*len(side.weights)
	}
	for _, block := range g.rows {
		bytes += 4 * cap(block)
	}
	if g.Grouped() {
		bytes += 4 * len(g.grouping.members)
	}
	return g.names.size() + g.labels.bytes() + int64(bytes+len(g.repeats))
}
