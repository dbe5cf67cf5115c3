package sqlfunc

import (
	"slices"

	"github.com/sqlspanner/sqlspanner/oracle"
	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/edgelist"
)

// Result told the functions of version 0.2 apart.
//
// Deprecated: Use Function.Returns and Function.ResultColumns.
type Result int

// The results.
//
// Deprecated: See Result.
const (
	Membership Result = iota
	PathJSON
	ExplainJSON
	CheckJSON
	EdgeRows
	NeighborRows
	Distance
	RouteJSON
	AdjacencyRows
)

// withResult has the functions of each Result.
var withResult = [][]string{
	{"in_spanner", "in_spanner3", "in_spanner5", "in_spanner_k2"}, {"spanner_path"}, {"spanner_explain"}, {"spanner_check"},
	{"spanner_edges"}, {"spanner_neighbors"}, {"spanner_distance"}, {"spanner_route"}, {"spanner_adjacency"},
}

func resultOf(name string) Result {
	return Result(slices.IndexFunc(withResult, func(names []string) bool { return slices.Contains(names, name) }))
}

// entryWith serves a Function that a program has made itself.
func entryWith(r Result) *entry {
	return entries[slices.IndexFunc(entries, func(e *entry) bool { return e.name == withResult[r][0] })]
}

// Answer returns the result of a function about two vertices. rowsRead tells how many rows the call has read so far.
//
// Deprecated: Use Input.Value.
func (s *Snapshot) Answer(c *Call, u, v oracle.ID, rowsRead func() int) (Value, error) {
	return (&Input{Call: c, Snapshots: []*Snapshot{s}, RowsRead: rowsRead, Work: &Work{}}).Value(u, v)
}

// ColumnPattern is a regular expression for the names of all the columns that FindColumns might pick.
//
// Deprecated: See FindColumns.
func ColumnPattern() string {
	names := edgelist.StandardWeight
	for _, pair := range edgelist.StandardEndpoints {
		names += "|" + pair[0] + "|" + pair[1]
	}
	return "(?i)^" + edgelist.ByteOrderMark + "?(" + names + ")$"
}

// Columns are the positions of an edge table's columns. Weight is -1 if there is none.
//
// Deprecated: See FindColumns.
type Columns struct {
	Src, Dst, Weight int
	Names            []string
}

// FindColumns picks the standard endpoint and weight columns among a table's.
//
// Deprecated: Use Call.Mapping.Find, which knows the columns that options name.
func FindColumns(table string, names []string, weighted bool) (Columns, error) {
	c, err := edgelist.Mapping{Weighted: weighted}.Find(edgelist.SQLite, table, names)
	return Columns{c.Src, c.Dst, c.Weight, names}, err
}
