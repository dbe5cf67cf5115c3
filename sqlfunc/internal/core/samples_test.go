package core

import (
	"context"
	"math"

	"github.com/sqlspanner/sqlspanner/internal/graph"
	"github.com/sqlspanner/sqlspanner/internal/helpers/parallel"
	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/result"
)

// These functions exist in the tests alone. They have shapes that no released one has, and neither binding knows of them.
func init() {
	entries = append(entries,
		Function{
			Name: "sample_length", Vertices: 2, Summary: "An edge's length.", Example: "SELECT sample_length(1, 2)",
			Returns: result.Double, wholeGraph: true, bulk: lengthsInBulk, job: func(in *Input) job { return sizesJob(in) },
		},
		Function{
			Name: "sample_degree", Vertices: 1, optionTables: []string{"pairs"}, Summary: "A vertex's degree, and the pairs.", Example: "SELECT sample_degree(1)",
			Returns: result.Integer, wholeGraph: true, job: func(in *Input) job { return sizesJob(in) },
			value: func(in *Input, u, _ graph.ID) (Value, error) {
				g := in.Graph().graph
				count := g.Degree(g.Find(u))
				if pairs := in.table("pairs"); pairs != nil {
					count += pairs.graph.Size()
				}
				return Value{Kind: Integer, Int: int64(count)}, nil
			},
		},
		Function{
			Name: "sample_last", Summary: "The last vertex.", Example: "SELECT sample_last()",
			Returns: result.ID, wholeGraph: true, job: func(in *Input) job { return sizesJob(in) },
			value: func(in *Input, _, _ graph.ID) (Value, error) {
				return ValueOf(in.Graph().graph.ID(graph.Vertex(in.Graph().graph.Order() - 1))), nil
			},
		},
		Function{
			Name: "sample_sizes", tables: []string{keptRole}, stretch: asLimit, optionTables: []string{"pairs"},
			Summary: "A row for each table.", Example: "SELECT * FROM sample_sizes('kept', 2)",
			Columns: []result.Column{
				{Name: "role", Type: result.Text}, {Name: "first", Type: result.ID}, {Name: "edges", Type: result.Integer},
				{Name: "stretch", Type: result.Double}, {Name: "directed", Type: result.Boolean},
			},
			wholeGraph: true, job: func(in *Input) job { return sizesJob(in) },
			rows: func(in *Input, _, _ graph.ID) (Rows, error) {
				rows, err := finish(in.Graph(), sizesJob(in))
				return Rows{len(rows), func(cells []Value, part int) []Value { return append(cells, rows[part]...) }}, err
			},
		})
}

func sizesJob(in *Input) *parallel.Job[[][]Value] {
	snapshots, roles, stretch := in.Snapshots, in.Roles(), in.Params.Stretch
	return startOnce(in, func() *parallel.Job[[][]Value] {
		return parallel.Start(func(context.Context) (rows [][]Value, _ error) {
			for i, s := range snapshots {
				if s != nil {
					rows = append(rows, []Value{
						textOrNull(roles[i]), ValueOf(s.graph.ID(0)), {Kind: Integer, Int: int64(s.graph.Size())},
						{Kind: Float, Float: stretch}, booleanValue(s.graph.Directed()),
					})
				}
			}
			return rows, nil
		})
	})
}

func lengthsInBulk(in *Input, _ int, _ bool) (*Bulk, error) {
	length := func(u, v graph.Vertex) float64 {
		if u != graph.None && v != graph.None {
			if length, isEdge := in.Graph().graph.Edge(u, v); isEdge {
				return length
			}
		}
		return math.NaN()
	}
	return &Bulk{
		Lookups: anyPair,
		One:     func(u, v graph.Vertex) (Value, error) { return DistanceValue(length(u, v)), nil },
		Many: func(us, vs []graph.Vertex, out result.Vector) error {
			for i := range us {
				out.Doubles[i] = length(us[i], vs[i])
			}
			return nil
		},
	}, nil
}
