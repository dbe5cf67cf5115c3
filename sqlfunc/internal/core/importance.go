package core

import (
	"cmp"

	"github.com/sqlspanner/sqlspanner/internal/graph"
	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/background"
	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/result"
)

// importance is the body of spanner_importance.
func importance(in *Input, u, v graph.ID) (Value, error) {
	bulk, err := importanceInBulk(in, 1, false)
	if err != nil {
		return Value{}, err
	}
	s := in.Graph()
	if !s.hasEdge(u, v) {
		return Value{}, cmp.Or(s.CheckAbsent(in.Call, u, v), s.CheckRow(in.Call, u, v))
	}
	return bulk.One(s.graph.Find(u), s.graph.Find(v))
}

func importanceInBulk(in *Input, _ int, _ bool) (*Bulk, error) {
	started, err := in.Graph().start(in.product(), background.Whole)
	if err != nil {
		return nil, err
	}
	scores, err := await(in.Graph(), started.Scores)
	if err != nil {
		return nil, err
	}
	return &Bulk{
		One: func(u, v graph.Vertex) (Value, error) {
			score, _ := scores.Of(u, v)
			return DistanceValue(score), nil
		},
		Many: func(us, vs []graph.Vertex, out result.Vector) error {
			for i, u := range us {
				out.Doubles[i], _ = scores.Of(u, vs[i])
			}
			return nil
		},
		Lookups: anyPair,
	}, nil
}
