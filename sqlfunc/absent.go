package sqlfunc

import (
	"slices"

	"github.com/sqlspanner/sqlspanner/lca"
	"github.com/sqlspanner/sqlspanner/oracle"
	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/edgelist"
)

// CheckAbsent fails if an argument is no vertex, but looks like one that is, as 1 does like '1 '.
// "No edge" or "no path" would be a wrong answer then.
func (s *Snapshot) CheckAbsent(c *Call, arguments ...oracle.ID) error {
	switch {
	case c.Mapping.ExactIDs:
		return nil
	case s.graph == nil:
		return s.probeForSpellings(c, arguments)
	}
	for _, id := range arguments {
		if s.graph.Find(id) != oracle.None || edgelist.Missing(id) {
			continue
		}
		tidy := edgelist.Tidy(id)
		if tidy != id && s.graph.Find(tidy) != oracle.None {
			return edgelist.Misspelt(id, tidy)
		}
		s.findUntidy.Do(func() { s.untidy = edgelist.Untidy(s.graph) })
		if vertex, found := s.untidy[tidy]; found {
			return edgelist.Misspelt(id, vertex)
		}
	}
	return nil
}

func (s *Snapshot) probeForSpellings(c *Call, arguments []oracle.ID) error {
	// A probed table fetches for all the IDs at once.
	areVertices := func(ids []oracle.ID) (are []bool, err error) {
		are = make([]bool, len(ids))
		look := func() {
			for i, id := range ids {
				are[i] = s.isProbedVertex(id)
			}
		}
		return are, s.probe(c.Params, func(*lca.Spanner) { look() }, func() error { return oracle.Catch(look) })
	}
	present, err := areVertices(arguments)
	var spellings, of []oracle.ID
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

func (s *Snapshot) isProbedVertex(id oracle.ID) bool {
	v, inwards := s.table.Find(id), s.table.Reverse()
	return s.table.Degree(v) > 0 || inwards != nil && inwards.Degree(v) > 0
}
