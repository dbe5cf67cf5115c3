package core

import (
	"fmt"
	"slices"

	"github.com/sqlspanner/sqlspanner/internal/graph"
	"github.com/sqlspanner/sqlspanner/internal/methods"
	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/edgelist"
)

// NeedsRows reports whether it is an error to ask about a pair that is no row of the table.
func (c *Call) NeedsRows() bool { return c.asksOfRows && !c.ignoresAbsent }

// CheckRow fails if a pair that is no edge is no row either, unless the call allows that. Such a pair most often comes
// from another table or other columns, and to call it dropped would lose it.
func (s *Snapshot) CheckRow(c *Call, u, v graph.ID) error {
	if !c.NeedsRows() {
		return nil
	}
	if isRow, err := s.isRowButNoEdge(u, v); isRow || err != nil {
		return err
	}
	if c.GivesRows {
		return s.OtherRows()
	}
	columns := &s.columns
	return fmt.Errorf("the pair (%v, %v) is no row of %s, which the call reads by the columns %s and %s%s. If the pair comes from another table, "+
		"name that in the argument edges, and if from other columns, name those with the options src and dst. "+
		"If you mean to ask about such pairs, add the option 'absent=ignore'",
		ValueOf(u), ValueOf(v), columns.Table, columns.Name(columns.Src), columns.Name(columns.Dst), s.whyNoRow(u, v))
}

// isRowButNoEdge reports whether a pair is a self-loop, or a row of similarity 0.
func (s *Snapshot) isRowButNoEdge(u, v graph.ID) (bool, error) {
	if u == v || !s.columns.Similarity {
		return u == v, nil
	}
	has := func(u, v graph.ID) (bool, error) { return s.columns.Counts.Zeros.Has(u, v), nil }
	if s.host.HasRow != nil {
		has = s.host.HasRow
	}
	found, err := has(u, v)
	if !found && err == nil && !s.columns.Directed {
		return has(v, u)
	}
	return found, err
}

// whyNoRow returns a clause with the likely cause, or "".
func (s *Snapshot) whyNoRow(u, v graph.ID) string {
	switch {
	case s.columns.Similarity && s.columns.FromAdjacency:
		return "; an adjacency table lacks the rows of similarity 0"
	case s.graph != nil && s.hasEdge(v, u):
		return fmt.Sprintf("; (%v, %v) is one, and the order of an arc's endpoints matters", ValueOf(v), ValueOf(u))
	}
	return ""
}

// hasEdge needs a loaded graph.
func (s *Snapshot) hasEdge(u, v graph.ID) bool {
	from := s.graph.Find(u)
	return from != graph.None && s.graph.Adjacency(from, s.graph.Find(v)) >= 0
}

// CheckAbsent fails if an argument is no vertex, but looks like one that is, as 1 does like '1 '.
// "No edge" or "no path" would be a wrong answer then.
func (s *Snapshot) CheckAbsent(c *Call, arguments ...graph.ID) error {
	switch {
	case c.Mapping.ExactIDs:
		return nil
	case s.graph == nil:
		return s.probeForSpellings(c, arguments)
	}
	for _, id := range arguments {
		if s.graph.Find(id) != graph.None || edgelist.Missing(id) {
			continue
		}
		tidy := edgelist.Tidy(id)
		if tidy != id && s.graph.Find(tidy) != graph.None {
			return edgelist.Misspelt(id, tidy)
		}
		s.findUntidy.Do(func() { s.untidy = edgelist.Untidy(s.graph) })
		if vertex, found := s.untidy[tidy]; found {
			return edgelist.Misspelt(id, vertex)
		}
	}
	return nil
}

func (s *Snapshot) probeForSpellings(c *Call, arguments []graph.ID) error {
	// A probed table fetches for all the IDs at once.
	areVertices := func(ids []graph.ID) (are []bool, err error) {
		are = make([]bool, len(ids))
		look := func() {
			for i, id := range ids {
				are[i] = s.isProbedVertex(id)
			}
		}
		return are, s.probe(c.product(), nil, func(methods.Spanner) { look() }, func() error { return graph.Catch(look) })
	}
	present, err := areVertices(arguments)
	var spellings, of []graph.ID
	for i, id := range arguments {
		switch {
		case present[i]:
		case s.columns.NoText:
			spellings, of = append(spellings, edgelist.Tidy(id)), append(of, id)
		default:
			for _, spelt := range edgelist.Spellings(id) {
				spellings, of = append(spellings, spelt), append(of, id)
			}
		}
	}
	if err != nil || len(spellings) == 0 {
		return err
	}
	found, err := areVertices(spellings)
	if at := slices.Index(found, true); err == nil && at >= 0 {
		return edgelist.Misspelt(of[at], spellings[at])
	}
	return err
}

func (s *Snapshot) isProbedVertex(id graph.ID) bool {
	v, inwards := s.table.Find(id), s.table.Reverse()
	return s.table.Degree(v) > 0 || inwards != nil && inwards.Degree(v) > 0
}
