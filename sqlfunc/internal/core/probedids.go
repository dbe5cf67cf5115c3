package core

import (
	"cmp"

	"github.com/sqlspanner/sqlspanner/internal/graph"
	"github.com/sqlspanner/sqlspanner/internal/methods"
	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/budget"
	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/edgelist"
)

// A scan checks all of a table's IDs. Probes check those that they meet, and look up the likeliest other suspects.

// metIDs is how far the IDs in a probed table's cache have been checked.
type metIDs struct {
	lookalikes edgelist.Lookalikes
	// compared is how many lookalikes has had, and searched how many were there after the last search.
	compared, searched int
	// tableIsChecked says that the table has no header as a row, and none of the MissingValues.
	tableIsChecked bool
}

// lookForSuspects has the cache meet the suspects, for checkMetIDs to judge. It fails only if it finds a header.
func (s *Snapshot) lookForSuspects(asked []graph.ID) error {
	if s.columns.ExactIDs || s.columns.NoText {
		return nil
	}
	for _, id := range asked {
		for _, twin := range edgelist.UsualTwins(id) {
			s.isProbedVertex(twin)
		}
	}
	if s.met.tableIsChecked {
		return nil
	}
	for _, spelt := range edgelist.MissingValues {
		s.isProbedVertex(graph.TextID(spelt))
	}
	return s.columns.CheckHeader(s.table)
}

// checkMetIDs fails if a vertex that probes have met is suspect, or has a twin that they have met too.
func (s *Snapshot) checkMetIDs(asked []graph.ID) (err error) {
	if s.columns.ExactIDs || s.columns.NoText {
		return nil
	}
	if failure := graph.Catch(func() { err = s.lookForSuspects(asked) }); failure != nil || err != nil {
		return cmp.Or(failure, err)
	}
	known := s.table.Known()
	if s.met.compared == known {
		return nil
	}
	suspects := s.suspectsUpTo(known)
	judge := func() {
		err = nil
		for _, pair := range suspects {
			if s.isProbedVertex(pair[0]) && s.isProbedVertex(pair[1]) && err == nil {
				if err = s.columns.CheckID(pair[1]); err == nil {
					err = edgelist.Clash(pair[0], pair[1])
				}
			}
		}
	}
	if failure := s.table.Prefetch(judge); failure != nil {
		return failure
	}
	if failure := graph.Catch(judge); failure != nil {
		return failure
	}
	if err == nil {
		s.met.compared, s.met.tableIsChecked = known, true
	}
	return err
}

// suspectsUpTo returns the twins among the IDs that are new in the cache, and twice each ID that is suspect by itself.
// They need not be vertices.
func (s *Snapshot) suspectsUpTo(known int) (pairs [][2]graph.ID) {
	for v := s.met.compared; v < known; v++ {
		id := s.table.ID(graph.Vertex(v))
		if s.columns.CheckID(id) != nil {
			pairs = append(pairs, [2]graph.ID{id, id})
		}
		for _, twin := range s.met.lookalikes.Add(s.table, graph.Vertex(v)) {
			pairs = append(pairs, [2]graph.ID{twin, id})
		}
	}
	return pairs
}

// mostSearchedIDs bounds the cost of checkSearched.
const mostSearchedIDs = 1024

// checkSearched looks up the usual twins of the vertices that a search has met. A vertex that is split in two
// still leaves every edge its detour, but it makes a distance wrong.
func (s *Snapshot) checkSearched(p budget.Product) error {
	if s.table == nil || s.columns.ExactIDs || s.columns.NoText {
		return nil
	}
	var met []graph.ID
	s.probing.Lock()
	for v := s.met.searched; v < min(s.table.Known(), s.met.searched+mostSearchedIDs); v++ {
		met = append(met, s.table.ID(graph.Vertex(v)))
	}
	s.probing.Unlock()
	err := s.probe(p, met, func(methods.Spanner) {}, func() error { return nil })
	s.probing.Lock()
	defer s.probing.Unlock()
	if err == nil {
		s.met.searched = s.table.Known()
	}
	return err
}
