package core

import (
	"github.com/sqlspanner/sqlspanner/internal/methods"
	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/background"
	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/result"
)

// The argument, and the options, that name a table besides edges.
const keptRole, keepRole, pairsRole, placesRole = "kept", "keep", "pairs", "places"

var purposeRoles = []string{keepRole, pairsRole, placesRole}

// bestFunction is the function to which errors send those who have no seed.
const bestFunction = "in_best_spanner"

// entries is the table of functions.
var entries []Function

// The bodies come back to the table, so it cannot be the variable's initial value.
func init() {
	filter := func(f Function) Function {
		f.Vertices, f.asksOfRows, f.Returns, f.value, f.values, f.bulk = 2, true, result.Boolean, isKept, areKept, keptInBulk
		return f
	}
	entries = []Function{
		filter(Function{
			Name: "in_spanner3", fixedStretch: 3, seeded: true, papers: true, optionTables: purposeRoles,
			Summary: "Whether an edge is kept in a spanner of stretch 3.",
			Example: "SELECT * FROM edges WHERE in_spanner3(src, dst, 42)",
		}),
		filter(Function{
			Name: "in_spanner5", fixedStretch: 5, seeded: true, papers: true, optionTables: purposeRoles,
			Summary: "Whether an edge is kept in a spanner of stretch 5.",
			Example: "SELECT * FROM edges WHERE in_spanner5(src, dst, 42)",
		}),
		filter(Function{
			Name: "in_spanner", stretch: ofSpanner, seeded: true, optionTables: purposeRoles,
			Summary: "Whether an edge is kept in a spanner of any stretch.",
			Example: "SELECT * FROM edges WHERE in_spanner(src, dst, 1.5, 42, 'edges', 'weight=km, method=greedy')",
		}),
		filter(Function{
			Name: "in_spanner_k2", stretch: byK, seeded: true, papers: true,
			Summary: "Whether an edge is kept in a spanner whose stretch grows with the square of k.",
			Example: "SELECT * FROM edges WHERE in_spanner_k2(src, dst, 2, 42)",
		}),
		{
			Name: "spanner_path", Vertices: 2, stretch: ofSpanner, seeded: true, optionTables: purposeRoles,
			Summary: "The kept edges that stand in for an edge, as a JSON array of vertices.",
			Example: "SELECT spanner_path(2, 3, 3, 42)",
			Returns: result.JSON, value: detour, stage: background.Lists,
		},
		{
			Name: "spanner_explain", Vertices: 2, stretch: ofSpanner, seeded: true, optionTables: purposeRoles,
			Summary: "How an edge is decided and what that costs, as a JSON object.",
			Example: "SELECT spanner_explain(2, 3, 3, 42)",
			Returns: result.JSON, value: explanation,
		},
		{
			Name: "spanner_check", tables: []string{keptRole}, stretch: asLimit, optionTables: purposeRoles, SeesGroups: true,
			Summary: "How far the distances grow along a table of kept edges, as a JSON object.",
			Example: "SELECT spanner_check('kept', 3)",
			Returns: result.JSON, value: checkReport, wholeGraph: true, job: func(in *Input) job { return checkJob(in) },
		},
		{
			Name: "spanner_edges", stretch: ofSpanner, seeded: true, optionTables: purposeRoles,
			Summary: "The edges of a spanner, as a table.",
			Example: "SELECT * FROM spanner_edges(3, 42)",
			Columns: []result.Column{{Name: "src", Type: result.ID}, {Name: "dst", Type: result.ID}, {Name: "weight", Type: result.Double}},
			rows:    edgeRows, wholeGraph: true, stage: background.Lists,
		},
		{
			Name: "spanner_neighbors", Vertices: 1, stretch: ofSpanner, seeded: true, optionTables: purposeRoles,
			Summary: "The neighbours of a vertex in a spanner, as a table.",
			Example: "SELECT neighbor FROM spanner_neighbors(1, 3, 42)",
			Columns: []result.Column{{Name: "neighbor", Type: result.ID}},
			rows:    neighborRows,
		},
		{
			Name: "spanner_distance", Vertices: 2, stretch: ofSpanner, seeded: true, optionTables: purposeRoles,
			Summary: "The distance between two vertices along a spanner.",
			Example: "SELECT spanner_distance(1, 3, 3, 42)",
			Returns: result.Double, value: distance, bulk: distancesInBulk, stage: background.Network,
		},
		{
			Name: "spanner_route", Vertices: 2, stretch: ofSpanner, seeded: true, optionTables: purposeRoles,
			Summary: "The shortest path between two vertices along a spanner, as a JSON array of vertices.",
			Example: "SELECT spanner_route(1, 3, 3, 42)",
			Returns: result.JSON, value: route, bulk: routesInBulk, stage: background.Network,
		},
		{
			Name:    "spanner_adjacency",
			Summary: "A copy of the graph with a row for each vertex, which makes single edges fast.",
			Example: "SELECT * FROM spanner_adjacency('edges')",
			Columns: []result.Column{{Name: "vertex"}, {Name: "degree"}, {Name: "neighbors"}, {Name: "sqlspanner_graph"}}, wholeGraph: true,
			notInSQLite: "only DuckDB has this function; for single edges of a very large table, SQLite has spanner_index",
		},
		filter(Function{
			Name: bestFunction, stretch: ofSpanner, method: methods.Best, optionTables: purposeRoles,
			Summary: "Whether an edge is kept in the shortest spanner that a search of the whole graph finds.",
			Example: "SELECT * FROM edges WHERE in_best_spanner(src, dst, 1.5, 'edges', 'weight=km')",
		}),
		{
			Name: "spanner_violations", tables: []string{keptRole}, stretch: asLimit, optionTables: []string{pairsRole, placesRole}, SeesGroups: true,
			Summary: "The edges or pairs whose distance along a table of kept edges is beyond the stretch, as a table.",
			Example: "SELECT * FROM spanner_violations('kept', 3)",
			Columns: []result.Column{
				{Name: "src", Type: result.ID}, {Name: "dst", Type: result.ID}, {Name: "length", Type: result.Double}, {Name: "distance", Type: result.Double},
			},
			rows: violationRows, wholeGraph: true, job: func(in *Input) job { return checkJob(in) },
		},
		{
			Name: "spanner_importance", Vertices: 2, scores: true, asksOfRows: true,
			Summary: "An edge's score. For every stretch, the edges that score above it form a spanner.",
			Example: "SELECT * FROM edges ORDER BY spanner_importance(src, dst) DESC LIMIT 2000",
			Returns: result.Double, value: importance, bulk: importanceInBulk, wholeGraph: true,
		},
		{
			Name: "spanner", stretch: ofSpanner, GivesRows: true, SeesGroups: true, asksOfRows: true, optionTables: purposeRoles,
			Summary: "The rows of a table of edges that a spanner keeps.",
			Example: "SELECT * FROM spanner('edges', 1.5, weight := 'km')",
			bulk:    keptInBulk, wholeGraph: true,
		},
		{
			Name: "spanner_points", stretch: ofSpanner, ofPoints: true, SeesGroups: true, optionTables: []string{keepRole},
			Summary: "The straight links of a network in which no two points are further apart than the stretch times their distance, as a table.",
			Example: "SELECT * FROM spanner_points('points', 1.5)",
			Columns: []result.Column{{Name: "src", Type: result.ID}, {Name: "dst", Type: result.ID}, {Name: "length", Type: result.Double}},
			rows:    linkRows, wholeGraph: true, job: func(in *Input) job { return linksJob(in) },
		},
	}
}
