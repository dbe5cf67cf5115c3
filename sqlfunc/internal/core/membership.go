package core

import (
	"slices"

	"github.com/sqlspanner/sqlspanner/internal/graph"
	"github.com/sqlspanner/sqlspanner/internal/methods"
	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/result"
)

// The bodies of in_spanner and its kin.

func isKept(in *Input, u, v graph.ID) (Value, error) {
	kept := make([]bool, 1)
	err := in.Graph().Decide(in.Call, []graph.ID{u}, []graph.ID{v}, kept)
	return booleanValue(kept[0]), err
}

func areKept(in *Input, us, vs []graph.ID, out []Value) error {
	kept := make([]bool, len(us))
	err := in.Graph().Decide(in.Call, us, vs, kept)
	for i := range kept {
		out[i] = booleanValue(kept[i])
	}
	return err
}

func keptInBulk(in *Input, rows int, readsAll bool) (*Bulk, error) {
	if readsAll {
		rows = in.Graph().graph.Size()
	}
	whole, err := in.Graph().Whole(in.Call, rows)
	if whole == nil {
		return nil, err
	}
	return &Bulk{
		One: func(u, v graph.Vertex) (Value, error) { return booleanValue(whole.Has(u, v)), nil },
		Many: func(us, vs []graph.Vertex, out result.Vector) error {
			whole.HasAll(us, vs, out.Booleans)
			return nil
		},
		Lookups: anyPair,
	}, err
}

// Decide sets kept[i] to whether the edge (us[i], vs[i]) is in the spanner of a Local call, edge by edge.
func (s *Snapshot) Decide(c *Call, us, vs []graph.ID, kept []bool) error {
	// A probed table fetches for a group of edges at once, if they fit in the budget together.
	for from, group := 0, 16; from < len(us); {
		to := min(from+group, len(us))
		var strangers []int // the pairs that are no edges
		err := s.locally(c.product(), slices.Concat(us[from:to], vs[from:to]), func(spanner methods.Spanner) {
			strangers = nil
			for i := from; i < to; i++ {
				decision := spanner.Decide(s.oracle.Find(us[i]), s.oracle.Find(vs[i]))
				if kept[i] = decision.Kept; decision.Rule == methods.NotAnEdge {
					strangers = append(strangers, i)
				}
			}
		})
		if err == nil && strangers != nil {
			err = s.checkNonEdges(c, us, vs, strangers)
		}
		switch {
		case err == graph.ErrBudget && to-from > 1:
			group = 1
		case err != nil:
			return err
		default:
			from = to
		}
	}
	return nil
}

// checkNonEdges is CheckAbsent and CheckRow for some of the pairs. A probed table fetches for all of them at once.
func (s *Snapshot) checkNonEdges(c *Call, us, vs []graph.ID, some []int) error {
	var ends []graph.ID
	for _, i := range some {
		ends = append(ends, us[i], vs[i])
	}
	err := s.CheckAbsent(c, ends...)
	for i := 0; i < len(ends) && err == nil; i += 2 {
		err = s.CheckRow(c, ends[i], ends[i+1])
	}
	return err
}
