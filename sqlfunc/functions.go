package sqlfunc

import (
	"github.com/sqlspanner/sqlspanner/lca"
	"github.com/sqlspanner/sqlspanner/oracle"
	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/background"
	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/budget"
	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/result"
)

// entry is all that there is to a SQL function but its body. Both engines register the function from it.
type entry struct {
	name string
	// arguments are the required ones. Vertices come first, as u and v. Those that are one of tableRoles name a table,
	// and all others are settings. Every function also takes the optional edges and options.
	arguments        string
	summary, example string
	// stretch is set if the name fixes it.
	stretch int
	// method is set if the name fixes it.
	method lca.Method
	// papers says that the function is the paper's, and counts hops unless it is told otherwise.
	papers bool
	// asksOfRows says that the vertices must be a row of the table, unless the call has absent=ignore.
	asksOfRows bool
	// optionTables are the options that name a table.
	optionTables []string

	// A scalar function has a type and the body value, and a table function has columns and the body rows.
	// A body gets the zero ID in place of a vertex that the function does not take.
	returns result.Type
	value   func(in *Input, u, v oracle.ID) (Value, error)
	columns []result.Column
	rows    func(in *Input, u, v oracle.ID) (Rows, error)

	// values is an optional, faster form of value for many rows.
	values func(in *Input, us, vs []oracle.ID, out []Value) error
	// bulk is the optional body of Input.Bulk, for a function of two vertices.
	bulk func(in *Input, rows int, readsAll bool) (*Bulk, error)

	// wholeGraph says that probes cannot answer, whatever the method.
	wholeGraph bool
	// job starts the long work of a function that is not about one spanner, by a call of startOnce.
	job func(in *Input) job
	// stage is how far the others' whole spanner must be built, if it is.
	stage background.Stage

	// notInSQLite is the error there, for a function that has no body but a macro of its own in DuckDB.
	notInSQLite string
}

// tableRoles are the names of the arguments that name a table, besides edges.
var tableRoles = []string{"kept"}

// The options that name a table.
const keepRole, pairsRole = "keep", "pairs"

var purposeRoles = []string{keepRole, pairsRole}

// bestFunction is the function to which errors send those who have no seed.
const bestFunction = "in_best_spanner"

var entries []*entry

// The bodies come back to the table, so it cannot be the variable's initial value.
func init() {
	membership := func(name, arguments string, stretch int, summary, example string) *entry {
		return &entry{
			name: name, arguments: arguments, stretch: stretch, summary: summary, example: example, papers: stretch > 0, asksOfRows: true,
			optionTables: purposeRoles, returns: result.Boolean, value: isKept, values: areKept, bulk: keptInBulk,
		}
	}
	best := membership(bestFunction, "u v stretch", 0, "Whether an edge is kept in the shortest spanner that a search of the whole graph finds.",
		"SELECT * FROM edges WHERE in_best_spanner(src, dst, 1.5, 'edges', 'weight=km')")
	best.method = lca.Best
	k2 := membership("in_spanner_k2", "u v k seed", 0, "Whether an edge is kept in a spanner whose stretch grows with the square of k.",
		"SELECT * FROM edges WHERE in_spanner_k2(src, dst, 2, 42)")
	k2.optionTables, k2.papers = nil, true
	entries = []*entry{
		membership("in_spanner3", "u v seed", 3, "Whether an edge is kept in a spanner of stretch 3.",
			"SELECT * FROM edges WHERE in_spanner3(src, dst, 42)"),
		membership("in_spanner5", "u v seed", 5, "Whether an edge is kept in a spanner of stretch 5.",
			"SELECT * FROM edges WHERE in_spanner5(src, dst, 42)"),
		membership("in_spanner", "u v stretch seed", 0, "Whether an edge is kept in a spanner of any stretch.",
			"SELECT * FROM edges WHERE in_spanner(src, dst, 1.5, 42, 'edges', 'weight=km, method=greedy')"),
		k2,
		{
			name: "spanner_path", arguments: "u v stretch seed", optionTables: purposeRoles,
			summary: "The kept edges that stand in for an edge, as a JSON array of vertices.",
			example: "SELECT spanner_path(2, 3, 3, 42)",
			returns: result.JSON, value: detour, stage: background.Lists,
		},
		{
			name: "spanner_explain", arguments: "u v stretch seed", optionTables: purposeRoles,
			summary: "How an edge is decided and what that costs, as a JSON object.",
			example: "SELECT spanner_explain(2, 3, 3, 42)",
			returns: result.JSON, value: explanation,
		},
		{
			name: "spanner_check", arguments: "kept stretch", optionTables: purposeRoles,
			summary: "How far the distances grow along a table of kept edges, as a JSON object.",
			example: "SELECT spanner_check('kept', 3)",
			returns: result.JSON, value: checkReport, wholeGraph: true, job: func(in *Input) job { return checkJob(in) },
		},
		{
			name: "spanner_edges", arguments: "stretch seed", optionTables: purposeRoles,
			summary: "The edges of a spanner, as a table.",
			example: "SELECT * FROM spanner_edges(3, 42)",
			columns: []result.Column{{Name: "src", Type: result.ID}, {Name: "dst", Type: result.ID}, {Name: "weight", Type: result.Double}},
			rows:    edgeRows, wholeGraph: true, stage: background.Lists,
		},
		{
			name: "spanner_neighbors", arguments: "u stretch seed", optionTables: purposeRoles,
			summary: "The neighbours of a vertex in a spanner, as a table.",
			example: "SELECT neighbor FROM spanner_neighbors(1, 3, 42)",
			columns: []result.Column{{Name: "neighbor", Type: result.ID}},
			rows:    neighborRows,
		},
		{
			name: "spanner_distance", arguments: "u v stretch seed", optionTables: purposeRoles,
			summary: "The distance between two vertices along a spanner.",
			example: "SELECT spanner_distance(1, 3, 3, 42)",
			returns: result.Double, value: distance, bulk: distancesInBulk, stage: background.Network,
		},
		{
			name: "spanner_route", arguments: "u v stretch seed", optionTables: purposeRoles,
			summary: "The shortest path between two vertices along a spanner, as a JSON array of vertices.",
			example: "SELECT spanner_route(1, 3, 3, 42)",
			returns: result.JSON, value: route, bulk: routesInBulk, stage: background.Network,
		},
		{
			name:    "spanner_adjacency",
			summary: "A copy of the graph with a row for each vertex, which makes single edges fast.",
			example: "SELECT * FROM spanner_adjacency('edges')",
			columns: []result.Column{{Name: "vertex"}, {Name: "degree"}, {Name: "neighbors"}, {Name: "sqlspanner_graph"}}, wholeGraph: true,
			notInSQLite: "only DuckDB has this function; for single edges of a very large table, SQLite has spanner_index",
		},
		best,
		{
			name: "spanner_violations", arguments: "kept stretch", optionTables: []string{pairsRole},
			summary: "The edges or pairs whose distance along a table of kept edges is beyond the stretch, as a table.",
			example: "SELECT * FROM spanner_violations('kept', 3)",
			columns: []result.Column{
				{Name: "src", Type: result.ID}, {Name: "dst", Type: result.ID}, {Name: "length", Type: result.Double}, {Name: "distance", Type: result.Double},
			},
			rows: violationRows, wholeGraph: true, job: func(in *Input) job { return violationsJob(in) },
		},
		{
			name: "spanner_importance", arguments: "u v", method: budget.Importance, asksOfRows: true,
			summary: "An edge's score. For every stretch, the edges that score above it form a spanner.",
			example: "SELECT * FROM edges ORDER BY spanner_importance(src, dst) DESC LIMIT 2000",
			returns: result.Double, value: importance, bulk: importanceInBulk, wholeGraph: true, stage: background.Scores,
		},
	}
}
