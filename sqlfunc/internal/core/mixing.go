package core

import (
	"fmt"
	"math"

	"github.com/sqlspanner/sqlspanner/internal/graph"
	"github.com/sqlspanner/sqlspanner/internal/methods"
	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/result"
)

// Mixing notices a filter whose seed or stretch is new for every row, as with random(). Each edge is then decided
// in another spanner, and what is kept is none. A sweep differs in that it comes back to its spanners or to its edges.
//
// It watches the first rows of one call in a statement. The zero value has seen none.
type Mixing struct {
	// Drawn, if it is set, tells whether the statement's text takes a setting from random(). Two spanners then suffice.
	Drawn func() bool

	rows     int
	first    methods.Params
	spanners map[methods.Params]bool // nil as long as there is only the first
	edges    map[[2]graph.ID]bool
	done     bool
}

const (
	// mostSpanners is how many a statement may use in any order of rows.
	mostSpanners = 32
	// Random numbers of a small range repeat now and then. So over manyEdges, one row in repeatShare may.
	manyEdges, repeatShare = 256, 8
	mostWatchedRows        = 4096
)

// IsFilter reports whether the function says if an edge is kept.
func (f *Function) IsFilter() bool { return f.Returns == result.Boolean && f.asksOfRows }

// Done reports whether the call has shown itself to be no such filter.
func (m *Mixing) Done() bool { return m.done }

// Add notes a row of a filter on a table, and fails once the rows show a mix.
func (m *Mixing) Add(c *Call, s *Snapshot, u, v graph.ID) error {
	p := methods.Params{Stretch: c.Params.Stretch, K: c.Params.K, Seed: c.Params.Seed}
	if m.rows++; m.rows == 1 {
		m.first, m.edges = p, map[[2]graph.ID]bool{}
	} else if m.spanners == nil && p != m.first {
		m.spanners = map[methods.Params]bool{m.first: true}
	}
	if m.spanners != nil {
		m.spanners[p] = true
	}
	if !c.Params.Directed && u.Compare(v) > 0 {
		u, v = v, u
	}
	if u != v && (m.rows == 1 || m.spanners != nil) {
		m.edges[[2]graph.ID{u.Clone(), v.Clone()}] = true
	}
	repeats := m.rows - max(len(m.spanners), 1)
	m.done = repeats > manyEdges/repeatShare || m.rows == mostWatchedRows

	// In a small table, the evidence ends with the last edge.
	size := math.MaxInt
	if s.graph != nil && (m.rows <= s.columns.Counts.Rows || s.columns.FromAdjacency) {
		size = max(s.graph.Size(), 2)
	}
	always := repeats == 0 && len(m.edges) >= min(size, mostSpanners+1)
	nearlyAlways := repeats <= m.rows/repeatShare && len(m.spanners) > mostSpanners && len(m.edges) >= min(size, manyEdges)
	drawn := false
	if m.Drawn != nil && len(m.edges) > 1 {
		drawn, m.Drawn = m.Drawn(), nil
	}
	if !always && !nearlyAlways && !drawn {
		return nil
	}
	for other := range m.spanners {
		if p == m.first {
			p = other
		}
	}
	name, first, last := "seed", any(m.first.Seed), any(p.Seed)
	if p.Stretch != m.first.Stretch {
		name, first, last = "stretch", m.first.Stretch, p.Stretch
	} else if p.K != m.first.K {
		name, first, last = "k", m.first.K, p.K
	}
	return fmt.Errorf("the %s is new for every row (%v, and later %v), as with random(), so each edge is decided in another spanner, and together they are none; "+
		"give all the rows one %[1]s, such as a constant or a parameter, or join the table with a list of them", name, first, last)
}
