package core

import (
	"context"
	"fmt"
	"slices"

	"github.com/sqlspanner/sqlspanner/internal/graph"
	"github.com/sqlspanner/sqlspanner/internal/helpers/parallel"
	"github.com/sqlspanner/sqlspanner/internal/methods"
	"github.com/sqlspanner/sqlspanner/internal/paths"
	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/groups"
)

// The graphs of the options keep, pairs and places are part of a spanner's methods.Params. A graph never changes, and a table
// that has changed gets a new one. So a spanner that is remembered by its Params is never one of an older table.

// withStandIns returns the Params as they will be once the tables of the options have been read, for Validate.
func (c *Call) withStandIns() methods.Params {
	p := c.Params
	for role := range c.tableNames {
		*graphFor(&p, role) = &graph.Graph{}
	}
	return p
}

func graphFor(p *methods.Params, role string) **graph.Graph {
	return map[string]**graph.Graph{keepRole: &p.Keep, pairsRole: &p.Pairs, placesRole: &p.Places}[role]
}

// bind puts the graphs of the options into the Params, and fails if they do not go with the edges.
func (in *Input) bind() (err error) {
	if len(in.tableNames) == 0 {
		return nil
	}
	for i, role := range in.Roles() {
		table, admit := in.Snapshots[i], in.Graph().admit
		if !slices.Contains(purposeRoles, role) || table == nil {
			continue
		} else if table.graph.Grouped() {
			admit = in.admitEachGroup
		}
		if err = in.Work.once(in.Graph(), table, role, func() error { return admit(in.Call, role, table) }); err != nil {
			return err
		}
		*graphFor(&in.Params, role) = table.graph
	}
	return nil
}

// admitEachGroup is admit for tables of groups.
func (in *Input) admitEachGroup(c *Call, role string, table *Snapshot) error {
	s := in.Graph()
	job := groups.Job{Tables: []*graph.Graph{s.graph, table.graph}, Extra: groups.Lacking(s.graph, table.graph), Workers: s.host.Workers}
	if in.Elsewhere != nil {
		job.Extra = slices.DeleteFunc(job.Extra, in.Elsewhere)
	}
	job.Visit = func(ctx context.Context, _ int, both []*graph.Graph, _ int) error {
		if both[0].Size() == 0 && (both[1].Size() == 0 || role == keepRole && c.ignoresAbsent) {
			return nil
		}
		own := table.ofGroup(ctx, both[1], 1)
		own.columns.Counts.Rows = both[1].Size()
		return s.ofGroup(ctx, both[0], 1).admit(c, role, own)
	}
	_, err := finish(s, parallel.Start(func(ctx context.Context) (any, error) { return nil, job.Run(ctx) }))
	return namingGroup(&s.columns, err)
}

// admit fails if a table of an option seems to be about another graph, or to spell its IDs differently.
func (s *Snapshot) admit(c *Call, role string, table *Snapshot) error {
	g, other, name := s.graph, table.graph, table.columns.Table
	subject := name
	if table.columns.Engine.HasSQL() {
		name += ", the table of the option " + role
		subject = name + ","
	}
	if s.columns.Space != 0 {
		return s.admitToPoints(c, role, subject, other)
	}
	inGraph := make([]graph.Vertex, other.Order())
	for v := range inGraph {
		id := other.ID(graph.Vertex(v))
		if inGraph[v] = g.Find(id); inGraph[v] != graph.None || id == graph.Anchor {
			continue
		}
		if err := s.CheckAbsent(c, id); err != nil {
			return fmt.Errorf("in %s: %w", name, err)
		} else if role != keepRole {
			return fmt.Errorf("%s has the vertex %v, which has no edge in %s; mend the ID, or leave %s out",
				subject, ValueOf(id), s.columns.Table, map[string]string{pairsRole: "its pairs", placesRole: "it"}[role])
		}
	}
	switch role {
	case pairsRole:
		return s.admitPairs(subject, other, inGraph)
	case placesRole:
		return s.admitPlaces(subject, slices.DeleteFunc(inGraph, func(v graph.Vertex) bool { return v == graph.None }))
	}
	return s.admitKeep(c, subject, table, inGraph)
}

func (s *Snapshot) admitKeep(c *Call, subject string, table *Snapshot, inGraph []graph.Vertex) error {
	keep, edges := table.graph, 0
	for from, to := range keep.Arcs(0, 2*keep.Size()) {
		if u := inGraph[from]; u != graph.None && s.graph.Adjacency(u, inGraph[to]) >= 0 {
			edges++
			continue
		}
		u, v := keep.ID(from), keep.ID(to)
		if isRow, _ := s.isRowButNoEdge(u, v); !isRow && !c.ignoresAbsent && !(table.columns.BothWays && s.hasEdge(v, u)) {
			return fmt.Errorf("%s has the pair (%v, %v), which is no row of %s%s. Mend it, or add it to the edges; "+
				"to pass over such pairs, add the option 'absent=ignore'", subject, ValueOf(u), ValueOf(v), s.columns.Table, s.whyNoRow(u, v))
		}
	}
	if edges == 0 && table.columns.Counts.Rows > 0 {
		return fmt.Errorf("no row of %s is an edge of %s; compare their IDs, or add those rows to the edges", subject, s.columns.Table)
	}
	return nil
}

// admitPairs fails if the pairs ask for nothing, since every edge would then be dropped.
func (s *Snapshot) admitPairs(subject string, pairs *graph.Graph, inGraph []graph.Vertex) error {
	const outcome = "so no edge would be kept"
	if pairs.Size() == 0 {
		return fmt.Errorf("%s has no pair of two vertices that have edges, %s; fill it, or leave it out to serve all pairs", subject, outcome)
	}
	found, err := paths.AnyJoined(s.graph, pairs, inGraph, s.interrupted)
	if found || err != nil {
		return err
	}
	hint := "check that both are about one network"
	if pairs.Directed() {
		hint = "check the order of its columns, since a pair leads from the first to the second"
	}
	example := ""
	for u, v := range pairs.Arcs(0, 1) {
		if !s.columns.Renumbered {
			example = fmt.Sprintf(", such as from %v to %v", ValueOf(pairs.ID(u)), ValueOf(pairs.ID(v)))
		}
	}
	return fmt.Errorf("no pair of %s has a path in %s%s, %s; %s", subject, s.columns.Table, example, outcome, hint)
}

// admitPlaces is admitPairs for all the pairs of some vertices.
func (s *Snapshot) admitPlaces(subject string, places []graph.Vertex) error {
	if len(places) < 2 {
		return fmt.Errorf("%s has fewer than two vertices that have edges, so no edge would be kept; fill it, or leave it out to serve all pairs", subject)
	} else if !paths.AnyTwoJoined(s.graph, places) {
		return fmt.Errorf("no two vertices of %s have a path in %s, so no edge would be kept; check that both are about one network", subject, s.columns.Table)
	}
	return nil
}
