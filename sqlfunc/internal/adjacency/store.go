package adjacency

import (
	"strings"

	"github.com/sqlspanner/sqlspanner/internal/graph"
	"github.com/sqlspanner/sqlspanner/internal/helpers/memory"
	"github.com/sqlspanner/sqlspanner/internal/helpers/parallel"
)

// Fetch calls visit on the rows of some vertices, with so many tiers. It may come across other rows too.
// If vertices is nil, it visits all.
type Fetch func(vertices []graph.ID, tiers int, visit func(*Stored) error) error

// store holds the rows that a Table has fetched, and decodes their lists as far as they are read.
type store struct {
	graph    *Graph
	fetch    Fetch
	weighted bool
	budget   int64

	vertices []vertex
	integers map[int64]graph.Vertex
	others   map[graph.ID]graph.Vertex
	bytes    int64
	// lookups counts the fetches since the cache was emptied, or filled with all the rows.
	lookups int
	// missed has the highest tier that a dry run has wanted of each vertex. It is nil outside one.
	missed map[graph.Vertex]int
}

type vertex struct {
	id      graph.ID
	degrees [2]int // -1 if unknown
	row     *fetched
}

type fetched struct {
	row
	lists [2]list
}

// list is the start of a vertex's neighbours on one side.
type list struct {
	cursor
	neighbors []graph.Vertex
	positions []int32
	weights   []float64
}

func (l *list) weight(i int) float64 {
	if l.weights == nil {
		return 1
	}
	return l.weights[i]
}

// What the cache holds, with what a construction remembers.
const (
	vertexBytes = 192
	rowBytes    = 768
	entryBytes  = 24
)

func (s *store) charge(bytes int) {
	if s.bytes += int64(bytes); s.bytes > s.budget+memory.Allowance {
		parallel.AbortOn(graph.ErrBudget)
	}
}

// Forget empties the cache. Every Vertex handed out so far becomes invalid.
func (s *store) Forget() {
	s.lookups = 0
	s.vertices, s.integers, s.others, s.bytes = nil, map[int64]graph.Vertex{}, map[graph.ID]graph.Vertex{}, 0
}

// Full reports whether it is time to Forget.
func (s *store) Full() bool { return s.bytes > s.budget*3/4 }

// Known returns how many handles have been given out since the last Forget.
func (s *store) Known() int { return len(s.vertices) }

// ID returns v's ID.
func (s *store) ID(v graph.Vertex) graph.ID { return s.vertices[v].id }

// Find returns the handle for an ID, whether or not the table has it.
func (s *store) Find(id graph.ID) graph.Vertex {
	next := graph.Vertex(len(s.vertices))
	if id.Kind() == graph.Integer {
		if v, known := s.integers[id.Int()]; known {
			return v
		}
		s.integers[id.Int()] = next
	} else if v, known := s.others[id]; known {
		return v
	} else {
		id = id.Clone()
		s.others[id] = next
	}
	s.vertices, s.bytes = append(s.vertices, vertex{id: id, degrees: [2]int{-1, -1}}), s.bytes+int64(vertexBytes+len(id.Bytes()))
	return next
}

func (s *store) noteDegrees(v graph.Vertex, degrees [2]int) {
	known := &s.vertices[v]
	switch {
	case known.degrees[0] < 0 || known.degrees == degrees:
		known.degrees = degrees
	case degrees == [2]int{} || known.degrees == [2]int{}:
		parallel.AbortOn(Malformed("%v is listed as a neighbour, but has no row", known.id))
	default:
		parallel.AbortOn(Malformed("its rows disagree about the degree of %v", known.id))
	}
}

// row returns v's row as far as a tier. In a dry run it may have less, or be nil.
func (s *store) row(v graph.Vertex, tier int) *fetched {
	if r := s.vertices[v].row; r == nil || r.tiers <= tier {
		if s.missed != nil {
			s.missed[v] = max(s.missed[v], tier)
		} else {
			s.fetchAll([]graph.Vertex{v}, tier)
		}
	}
	return s.vertices[v].row
}

func (s *store) fetchAll(vertices []graph.Vertex, tier int) {
	ids, waiting := make([]graph.ID, len(vertices)), make(map[graph.ID]graph.Vertex, len(vertices))
	for i, v := range vertices {
		ids[i], waiting[s.ID(v)] = s.ID(v), v
	}
	all := s.scanIsDue()
	if all {
		ids, s.lookups = nil, 0
	}
	parallel.AbortOn(s.fetch(ids, tier+1, func(stored *Stored) error {
		for i, blob := range stored.Tiers {
			s.charge(len(blob))
			stored.Tiers[i] = strings.Clone(blob)
		}
		var r row
		if err := s.graph.parse(stored, &r); err != nil {
			return err
		}
		if v, asked := waiting[r.id]; asked {
			delete(waiting, r.id)
			s.keep(v, r)
		} else if all {
			if v := s.Find(r.id); s.vertices[v].row == nil || s.vertices[v].row.tiers < r.tiers {
				s.keep(v, r)
			}
		}
		return nil
	}))
	for id, v := range waiting {
		s.keep(v, row{id: id, tiers: len(tierEnds)})
	}
}

// A look-up takes as long as reading so many rows in a scan. No scan is weighed against fewer than leastLookups.
const rowsPerLookup, leastLookups = 500, 100

// scanIsDue counts a look-up, and reports whether those have cost as much as fetching every row, for which there is room.
func (s *store) scanIsDue() bool {
	s.lookups++
	bytes := int64(s.graph.Vertices)*(vertexBytes+rowBytes) + 4*entryBytes*int64(s.graph.Edges)
	return s.lookups > max((s.graph.Vertices+s.graph.Edges/8)/rowsPerLookup, leastLookups) && s.bytes+bytes < s.budget/2
}

func (s *store) keep(v graph.Vertex, r row) {
	s.noteDegrees(v, r.degrees)
	if s.vertices[v].row == nil {
		s.charge(rowBytes)
		s.vertices[v].row = &fetched{}
	}
	s.vertices[v].row.row = r
}

// list returns at least the first count of v's neighbours on a side, or all. In a dry run it may have fewer.
func (s *store) list(v graph.Vertex, side, count int) *list {
	tier := 0
	if degree := s.vertices[v].degrees[side]; degree > 0 {
		tier = tierOf(max(min(count, degree), 1) - 1)
	}
	r := s.row(v, tier)
	if r != nil {
		count = min(count, r.degrees[side])
		r = s.row(v, tierOf(max(count, 1)-1))
	}
	if r == nil {
		return &list{}
	}
	l := &r.lists[side]
	for count = min(count, tierEnds[r.tiers-1]); l.count < count; {
		s.charge(entryBytes)
		next := l.cursor
		parallel.AbortOn(next.next(s.graph, &r.row, side))
		neighbor := s.Find(next.id)
		s.noteDegrees(neighbor, next.degrees)
		l.cursor, l.neighbors, l.positions = next, append(l.neighbors, neighbor), append(l.positions, int32(next.position))
		if s.weighted {
			l.weights = append(l.weights, next.weight)
		}
	}
	return l
}

// Prefetch fills the cache with what query will probe, by dry runs as graph.Table does, with one look-up for each frontier and tier.
func (s *store) Prefetch(query func()) error {
	for {
		missed := map[graph.Vertex]int{}
		s.missed = missed
		err := graph.Catch(query)
		if s.missed = nil; len(missed) == 0 {
			return err
		}
		var byTier [len(tierEnds)][]graph.Vertex
		for v, tier := range missed {
			byTier[tier] = append(byTier[tier], v)
		}
		for tier, vertices := range byTier {
			if len(vertices) > 0 {
				if err := graph.Catch(func() { s.fetchAll(vertices, tier) }); err != nil {
					return err
				}
			}
		}
	}
}
