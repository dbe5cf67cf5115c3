package sqlfunc

import (
	"fmt"
	"slices"

	"github.com/sqlspanner/sqlspanner/lca"
	"github.com/sqlspanner/sqlspanner/oracle"
	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/edgelist"
)

// The graphs of the options keep and pairs are part of a spanner's lca.Params. A graph never changes, and a table
// that has changed gets a new one. So a spanner that is remembered by its Params is never one of an older table.

// withStandIns returns the Params as they will be once the tables of the options have been read, for Validate.
func (c *Call) withStandIns() lca.Params {
	p := c.Params
	if _, named := c.optionTables[keepRole]; named {
		p.Keep = &oracle.Graph{}
	}
	if _, named := c.optionTables[pairsRole]; named {
		p.Pairs = &oracle.Graph{}
	}
	return p
}

// bind puts the graphs of the options into the Params, and fails if they do not go with the edges.
func (in *Input) bind() (err error) {
	if len(in.optionTables) == 0 {
		return nil
	}
	for i, role := range in.Roles() {
		table := in.Snapshots[i]
		if !slices.Contains(purposeRoles, role) || table == nil {
			continue
		}
		if err = in.Work.once(in.Graph(), table, role, func() error { return in.Graph().admit(in.Call, role, table) }); err != nil {
			return err
		}
		if role == keepRole {
			in.Params.Keep = table.graph
		} else {
			in.Params.Pairs = table.graph
		}
	}
	return nil
}

// admit fails if a table of an option seems to be about another graph, or to spell its IDs differently.
func (s *Snapshot) admit(c *Call, role string, table *Snapshot) error {
	g, other, name := s.graph, table.graph, table.columns.Table
	subject := name
	if table.columns.Engine != edgelist.Python {
		name += ", the table of the option " + role
		subject = name + ","
	}
	inGraph := make([]oracle.Vertex, other.Order())
	for v := range inGraph {
		id := other.ID(oracle.Vertex(v))
		if inGraph[v] = g.Find(id); inGraph[v] != oracle.None {
			continue
		}
		if err := s.CheckAbsent(c, id); err != nil {
			return fmt.Errorf("in %s: %w", name, err)
		} else if role == pairsRole {
			return fmt.Errorf("%s has the vertex %v, which has no edge in %s; mend the ID, or leave its pairs out",
				subject, ValueOf(id), s.columns.Table)
		}
	}
	switch counts := table.columns.Counts; {
	case counts.Rows == 0:
	case role == pairsRole && counts.Skipped == counts.Rows:
		return fmt.Errorf("every row of %s lacks an endpoint; name the right columns, or rename them src and dst", subject)
	case role == keepRole:
		for u, v := range other.Arcs(0, 2*other.Size()) {
			if inGraph[u] != oracle.None && inGraph[v] != oracle.None && g.Adjacency(inGraph[u], inGraph[v]) >= 0 {
				return nil
			}
		}
		return fmt.Errorf("no row of %s is an edge of %s; compare their IDs, or add those rows to the edges", subject, s.columns.Table)
	}
	return nil
}
