package sqlfunc

import (
	"context"
	"math"

	"github.com/sqlspanner/sqlspanner/internal/helpers/parallel"
	"github.com/sqlspanner/sqlspanner/oracle"
	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/result"
)

// These functions exist in the tests alone. They have shapes that no released one has, and neither binding knows of them.
func init() {
	entries = append(entries,
		&entry{
			name: "sample_length", arguments: "u v", summary: "An edge's length.", example: "SELECT sample_length(1, 2)",
			returns: result.Double, wholeGraph: true, bulk: lengthsInBulk, job: func(in *Input) job { return sizesJob(in) },
		},
		&entry{
			name: "sample_degree", arguments: "u", optionTables: []string{"pairs"}, summary: "A vertex's degree, and the pairs.", example: "SELECT sample_degree(1)",
			returns: result.Integer, wholeGraph: true, job: func(in *Input) job { return sizesJob(in) },
			value: func(in *Input, u, _ oracle.ID) (Value, error) {
				g := in.Graph().graph
				count := g.Degree(g.Find(u))
				if pairs := in.table("pairs"); pairs != nil {
					count += pairs.graph.Size()
				}
				return Value{Kind: Integer, Int: int64(count)}, nil
			},
		},
		&entry{
			name: "sample_last", summary: "The last vertex.", example: "SELECT sample_last()",
			returns: result.ID, wholeGraph: true, job: func(in *Input) job { return sizesJob(in) },
			value: func(in *Input, _, _ oracle.ID) (Value, error) {
				return ValueOf(in.Graph().graph.ID(oracle.Vertex(in.Graph().graph.Order() - 1))), nil
			},
		},
		&entry{
			name: "sample_sizes", arguments: "kept stretch", optionTables: []string{"pairs"},
			summary: "A row for each table.", example: "SELECT * FROM sample_sizes('kept', 2)",
			columns: []result.Column{
				{Name: "role", Type: result.Text}, {Name: "first", Type: result.ID}, {Name: "edges", Type: result.Integer},
				{Name: "stretch", Type: result.Double}, {Name: "directed", Type: result.Boolean},
			},
			wholeGraph: true, job: func(in *Input) job { return sizesJob(in) },
			rows: func(in *Input, _, _ oracle.ID) (Rows, error) {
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
	length := func(u, v oracle.Vertex) float64 {
		if u != oracle.None && v != oracle.None {
			if length, isEdge := in.Graph().graph.Edge(u, v); isEdge {
				return length
			}
		}
		return math.NaN()
	}
	return &Bulk{
		Lookups: anyPair,
		One:     func(u, v oracle.Vertex) (Value, error) { return DistanceValue(length(u, v)), nil },
		Many: func(us, vs []oracle.Vertex, out result.Vector) error {
			for i := range us {
				out.Doubles[i] = length(us[i], vs[i])
			}
			return nil
		},
	}, nil
}
