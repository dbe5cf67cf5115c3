package adjacency

import (
	"slices"

	"github.com/sqlspanner/sqlspanner/internal/graph"
	"github.com/sqlspanner/sqlspanner/internal/helpers/parallel"
	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/packed"
)

// Table is an oracle that looks a stored table's rows up by key. It has the methods of graph.Table, and serves one goroutine.
type Table struct {
	*store
	side    int
	reverse *Table // itself, if the graph is undirected
}

// NewTable returns an oracle whose cache stays within budget bytes between queries. Unless weighted, it ignores lengths.
func NewTable(g *Graph, fetch Fetch, weighted bool, budget int64) *Table {
	t := &Table{store: &store{graph: g, fetch: fetch, weighted: weighted, budget: budget}}
	if t.reverse = t; g.Directed {
		t.reverse = &Table{t.store, 1, t}
	}
	t.Forget()
	return t
}

// Reverse implements graph.Directed.
func (t *Table) Reverse() graph.Oracle {
	if t.reverse == t {
		return nil
	}
	return t.reverse
}

// Degree implements graph.Oracle. It takes no look-up for a vertex that has been seen in a list.
func (t *Table) Degree(v graph.Vertex) int {
	if t.vertices[v].degrees[0] < 0 {
		t.row(v, 0)
	}
	return max(t.vertices[v].degrees[t.side], 0)
}

// Neighbors implements graph.Oracle.
func (t *Table) Neighbors(v graph.Vertex, from, to int) []graph.Vertex {
	return clip(t.list(v, t.side, to).neighbors, from, to)
}

// Weights implements graph.Oracle.
func (t *Table) Weights(v graph.Vertex, from, to int) []float64 {
	return clip(t.list(v, t.side, to).weights, from, to)
}

func clip[T any](list []T, from, to int) []T {
	to = min(to, len(list))
	return list[min(from, to):to:to]
}

// Adjacency implements graph.Oracle.
func (t *Table) Adjacency(u, v graph.Vertex) int {
	index, _ := t.find(u, v, true)
	return index
}

// Edge implements graph.Oracle.
func (t *Table) Edge(u, v graph.Vertex) (float64, bool) {
	index, weight := t.find(u, v, false)
	if index < 0 || !t.weighted {
		return 1, index >= 0
	}
	return weight, true
}

// find returns v's index in u's list, or -1, and the edge's weight. Unless the index must be exact, any other may stand for it.
func (t *Table) find(u, v graph.Vertex, exact bool) (index int, weight float64) {
	index, weight = t.findOnOneSide(u, v, exact)
	if t.missed == nil && t.vertices[u].row != nil && t.vertices[v].row != nil && max(t.Degree(u), t.reverse.Degree(v)) <= short {
		// Both lists are at hand.
		if _, back := t.reverse.search(v, u, short); back < 0 != (index < 0) {
			parallel.AbortOn(Malformed("the edge (%v, %v) is listed at one end only", t.ID(u), t.ID(v)))
		}
	}
	return index, weight
}

func (t *Table) findOnOneSide(u, v graph.Vertex, exact bool) (index int, weight float64) {
	back := t.reverse
	own, other := t.Degree(u), back.Degree(v)
	switch {
	case own == 0 || other == 0:
		return -1, 0
	case own <= short && (exact || t.vertices[u].row != nil || t.vertices[v].row == nil):
		// The row at hand will do.
	case other <= long && other < own || other <= short:
		l, i := back.search(v, u, other)
		if i < 0 {
			return -1, 0
		}
		return int(l.positions[i]), l.weight(i)
	}
	l, i := t.search(u, v, long)
	if i >= 0 {
		return i, l.weight(i)
	} else if own <= long {
		return -1, 0
	}
	return t.findFar(u, t.side, v)
}

// search looks for v among at most so many of u's first neighbours. It reads no tier that begins after v.
func (t *Table) search(u, v graph.Vertex, most int) (l *list, index int) {
	most = min(most, t.Degree(u))
	for count := 64; ; count *= 2 {
		count = min(count, most)
		l = t.list(u, t.side, count)
		i, found := slices.BinarySearchFunc(l.neighbors, v, t.Compare)
		if found {
			return l, i
		} else if i < len(l.neighbors) || count == most || len(l.neighbors) < count {
			return l, -1
		}
	}
}

// findFar is find for two long lists, if v is not among the first of u's.
func (t *Table) findFar(u graph.Vertex, side int, v graph.Vertex) (index int, weight float64) {
	if r := t.row(u, 0); r != nil {
		for reader := (packed.Reader{Rest: r.far[side]}); reader.Rest != ""; {
			var e entry
			t.graph.readEntry(&reader, side, &e)
			if index := reader.Number(max(r.degrees[side]-1, 0)); reader.Broken {
				parallel.AbortOn(Malformed("the neighbours of %v are unsorted", r.id))
			} else if e.id == t.ID(v) {
				return index, e.weight
			}
		}
	}
	return -1, 0
}

// Order implements graph.Oracle.
func (t *Table) Order() int { return t.graph.Vertices }

// Compare implements graph.Oracle.
func (t *Table) Compare(u, v graph.Vertex) int { return t.ID(u).Compare(t.ID(v)) }

// Key implements graph.Oracle.
func (t *Table) Key(v graph.Vertex) uint64 { return t.ID(v).Key() }
