package graph

import (
	"cmp"
	"math"
	"slices"

	"github.com/sqlspanner/sqlspanner/internal/helpers/memory"
	"github.com/sqlspanner/sqlspanner/internal/helpers/parallel"
)

// Row is an edge as seen from one endpoint.
type Row struct {
	Neighbor ID
	Weight   float64
}

// Source queries a host's edge table. Rows may come in any order, with duplicates and self-loops.
type Source interface {
	// Rows returns the rows that have v as an endpoint.
	Rows(v ID) ([]Row, error)
	// Order counts the vertices that have an edge.
	Order() (int, error)
}

// IndexedSource is a Source that need not read all the rows of a vertex to answer a probe.
type IndexedSource interface {
	Source
	// Degree returns v's stored degree.
	Degree(v ID) (int, error)
	// FirstRows returns rows at v, among them all the rows of its first count neighbours in ID order.
	FirstRows(v ID, count int) ([]Row, error)
	// Between returns the rows that join u and v.
	Between(u, v ID) ([]Row, error)
}

// BatchSource is a Source for which a query costs about the same for many vertices as for one.
type BatchSource interface {
	Source
	// RowsOfAll returns the Rows of each vertex. It fails with ErrBudget if they are more than limit.
	RowsOfAll(vertices []ID, limit int) ([][]Row, error)
}

// Table is an Oracle that queries a Source, and remembers the answers in a bounded cache.
// It serves one goroutine.
type Table struct {
	*cache
	source  Source
	indexed IndexedSource // nil unless the source is one
	reverse *Table        // nil if undirected

	degrees []int32 // -1 if unknown
	lists   map[Vertex]list
	missed  map[Vertex]struct{} // nil outside Prefetch
}

// cache is what a Table shares with its reverse.
type cache struct {
	sides    []*Table
	weighted bool
	budget   int64
	order    int

	words     *dictionary
	listBytes int64
	dryRun    bool
}

// list is the start, or all, of a vertex's neighbours.
type list struct {
	neighbors []Vertex
	weights   []float64
}

const (
	// cachedVertexBytes covers a vertex's entry here and what a construction remembers about it.
	cachedVertexBytes = 96
	cachedListBytes   = 96
	fetchedBytes      = 40 // a Row on its way into a list
)

// NewTable returns an oracle over source whose cache stays within budget bytes between queries.
func NewTable(source Source, weighted bool, budget int64) *Table {
	return newTable(weighted, budget, source)
}

// NewDirectedTable is NewTable for arcs. The rows of a vertex are those that leave it in outwards, and those
// that enter it in inwards. Between(u, v) returns those of u's rows that have v. Order counts the same in both.
func NewDirectedTable(outwards, inwards Source, weighted bool, budget int64) *Table {
	return newTable(weighted, budget, outwards, inwards)
}

func newTable(weighted bool, budget int64, sources ...Source) *Table {
	shared := &cache{weighted: weighted, budget: budget, order: -1}
	for _, source := range sources {
		side := &Table{cache: shared, source: source}
		side.indexed, _ = source.(IndexedSource)
		shared.sides = append(shared.sides, side)
	}
	t := shared.sides[0]
	if len(sources) == 2 {
		t.reverse, shared.sides[1].reverse = shared.sides[1], t
	}
	t.Forget()
	return t
}

// Reverse implements Directed. The result shares t's cache.
func (t *Table) Reverse() Oracle {
	if t.reverse == nil {
		return nil
	}
	return t.reverse
}

// Forget empties the cache. Every Vertex handed out so far becomes invalid.
func (t *Table) Forget() {
	t.words = newDictionary()
	for _, side := range t.sides {
		side.degrees = nil
	}
	t.forgetLists()
}

func (c *cache) forgetLists() {
	for _, side := range c.sides {
		side.lists = map[Vertex]list{}
	}
	c.listBytes = 0
}

// Full reports whether it is time to Forget. Lists are dropped whenever they must be, but vertices
// can go only between queries.
func (t *Table) Full() bool { return t.vertexBytes() > t.budget*3/4 }

func (t *Table) vertexBytes() int64 { return t.words.size() + cachedVertexBytes*int64(len(t.degrees)) }

// Find returns the handle for an ID, whether or not the table has it.
func (t *Table) Find(id ID) Vertex {
	v := t.words.intern(id)
	if int(v) == len(t.degrees) {
		for _, side := range t.sides {
			side.degrees = append(side.degrees, -1)
		}
	}
	return v
}

// Known returns how many handles have been given out since the last Forget. They are the numbers below that.
func (t *Table) Known() int { return len(t.degrees) }

// ID returns v's ID.
func (t *Table) ID(v Vertex) ID { return t.words.id(v) }

// Degree implements Oracle.
func (t *Table) Degree(v Vertex) int {
	switch {
	case t.degrees[v] >= 0:
	case t.indexed != nil:
		degree, err := t.indexed.Degree(t.ID(v))
		parallel.AbortOn(err)
		t.degrees[v] = int32(degree)
	default:
		return len(t.list(v, math.MaxInt).neighbors)
	}
	return int(t.degrees[v])
}

// Neighbors implements Oracle.
func (t *Table) Neighbors(v Vertex, from, to int) []Vertex {
	return clip(t.list(v, to).neighbors, from, to)
}

// Weights implements Oracle.
func (t *Table) Weights(v Vertex, from, to int) []float64 {
	return clip(t.list(v, to).weights, from, to)
}

// Adjacency implements Oracle.
func (t *Table) Adjacency(u, v Vertex) int {
	if i, known := t.search(u, v); known {
		return i
	}
	return t.indexIn(t.list(u, math.MaxInt), v)
}

// Edge implements Oracle.
func (t *Table) Edge(u, v Vertex) (float64, bool) {
	i, known := t.search(u, v)
	found := t.lists[u]
	if back := cmp.Or(t.reverse, t); !known {
		i, known = back.search(v, u)
		found = back.lists[v]
	}
	switch {
	case known:
	case t.indexed != nil:
		rows, err := t.indexed.Between(t.ID(u), t.ID(v))
		parallel.AbortOn(err)
		found = t.toList(u, rows, 1)
		i = len(found.neighbors) - 1
	default:
		found = t.list(u, math.MaxInt)
		i = t.indexIn(found, v)
	}
	if i < 0 || !t.weighted {
		return 1, i >= 0
	}
	return found.weights[i], true
}

// Order implements Oracle.
func (t *Table) Order() int {
	if t.order < 0 {
		order, err := t.source.Order()
		parallel.AbortOn(err)
		t.order = order
	}
	return t.order
}

// Compare implements Oracle.
func (t *Table) Compare(u, v Vertex) int { return t.ID(u).Compare(t.ID(v)) }

// Key implements Oracle.
func (t *Table) Key(v Vertex) uint64 { return t.ID(v).Key() }

func (t *Table) indexIn(l list, v Vertex) int {
	if i, found := slices.BinarySearchFunc(l.neighbors, v, t.Compare); found {
		return i
	}
	return -1
}

// search looks for v in what the cache has of u's list.
func (t *Table) search(u, v Vertex) (index int, known bool) {
	l := t.lists[u]
	i, found := slices.BinarySearchFunc(l.neighbors, v, t.Compare)
	if found {
		return i, true
	}
	return -1, i < len(l.neighbors) || len(l.neighbors) == int(t.degrees[u])
}

// list returns at least the first count of v's neighbours, or all.
func (t *Table) list(v Vertex, count int) list {
	l := t.lists[v]
	if len(l.neighbors) >= count || len(l.neighbors) == int(t.degrees[v]) {
		return l
	}
	if t.dryRun {
		t.missed[v] = struct{}{}
		return list{}
	}
	if count = max(count, 2*len(l.neighbors)); t.indexed != nil && count < t.Degree(v) {
		rows, err := t.indexed.FirstRows(t.ID(v), count)
		parallel.AbortOn(err)
		return t.store(v, t.toList(v, rows, count))
	}
	rows, err := t.source.Rows(t.ID(v))
	parallel.AbortOn(err)
	return t.storeWhole(v, rows)
}

func (t *Table) storeWhole(v Vertex, rows []Row) list {
	l := t.toList(v, rows, len(rows))
	t.degrees[v] = int32(len(l.neighbors))
	return t.store(v, l)
}

// toList returns the first count distinct neighbours in v's rows.
func (t *Table) toList(v Vertex, rows []Row, count int) list {
	slices.SortFunc(rows, func(a, b Row) int { return a.Neighbor.Compare(b.Neighbor) })
	l := list{neighbors: make([]Vertex, 0, min(count, len(rows)))}
	self := t.ID(v)
	for i, row := range rows {
		switch {
		case row.Neighbor == self:
		case i > 0 && row.Neighbor == rows[i-1].Neighbor:
			if last := len(l.weights) - 1; t.weighted {
				l.weights[last] = min(l.weights[last], row.Weight)
			}
		case len(l.neighbors) == count:
			return l
		default:
			l.neighbors = append(l.neighbors, t.Find(row.Neighbor))
			if t.weighted {
				l.weights = append(l.weights, row.Weight)
			}
		}
	}
	return l
}

func (t *Table) store(v Vertex, l list) list {
	vertexBytes := t.vertexBytes()
	if vertexBytes > t.budget+memory.Allowance || len(t.lists)%256 == 255 && !memory.Fits(vertexBytes) {
		parallel.AbortOn(ErrBudget)
	}
	if t.missed == nil && t.listBytes > max(t.budget-vertexBytes, t.budget/4, memory.Allowance/16) {
		t.forgetLists()
	}
	t.lists[v] = l
	t.listBytes += int64(cachedListBytes + 4*cap(l.neighbors) + 8*cap(l.weights))
	return l
}

// RowLimit returns how many rows one query of a Source may return under a budget.
func RowLimit(budget int64) int { return int((budget + memory.Allowance) / fetchedBytes) }
