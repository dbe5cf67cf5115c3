package core

import (
	"github.com/sqlspanner/sqlspanner/internal/graph"
	"github.com/sqlspanner/sqlspanner/internal/methods"
)

// partArcs is how many of a spanner's arcs make one part of spanner_edges. An edge is two arcs.
const partArcs = 128

// edgeRows is the body of spanner_edges.
func edgeRows(in *Input, _, _ graph.ID) (Rows, error) {
	kept, err := in.Graph().Lists(in.Call)
	if err != nil {
		return Rows{}, err
	}
	g, arcs := in.Graph().graph, kept.Size()
	if !kept.Directed() {
		arcs *= 2
	}
	return Rows{Parts: (arcs + partArcs - 1) / partArcs, Append: func(cells []Value, part int) []Value {
		for u, v := range kept.Arcs(part*partArcs, (part+1)*partArcs) {
			if u < v || kept.Directed() {
				var weight Value
				if g.Weighted() {
					weight.Kind = Float
					weight.Float, _ = g.Edge(u, v)
				}
				cells = append(cells, ValueOf(g.ID(u)), ValueOf(g.ID(v)), weight)
			}
		}
		return cells
	}}, nil
}

// neighborRows is the body of spanner_neighbors.
func neighborRows(in *Input, u, _ graph.ID) (Rows, error) {
	kept, err := in.Graph().Neighbors(in.Call, u)
	return Rows{Parts: 1, Append: func(cells []Value, _ int) []Value {
		for _, id := range kept {
			cells = append(cells, ValueOf(id))
		}
		return cells
	}}, err
}

// Neighbors returns u's neighbours in the spanner, in ID order. It follows arcs outwards.
func (s *Snapshot) Neighbors(c *Call, u graph.ID) (kept []graph.ID, err error) {
	collect := func(keeps func(u, v graph.Vertex) bool) {
		kept = nil
		if u := s.oracle.Find(u); u != graph.None {
			for _, v := range s.oracle.Neighbors(u, 0, s.oracle.Degree(u)) {
				if keeps(u, v) {
					kept = append(kept, s.oracle.ID(v))
				}
			}
		}
	}
	degree := 0
	if s.graph != nil && s.graph.Find(u) != graph.None {
		degree = s.graph.Degree(s.graph.Find(u))
	}
	whole, err := s.Whole(c, degree)
	if whole != nil && err == nil {
		collect(whole.Has)
	} else if err == nil {
		err = s.locally(c.product(), []graph.ID{u}, func(spanner methods.Spanner) {
			collect(func(u, v graph.Vertex) bool { return spanner.Decide(u, v).Kept })
		})
	}
	if err == nil && len(kept) == 0 {
		err = s.CheckAbsent(c, u)
	}
	return kept, err
}
