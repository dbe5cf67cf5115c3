package sqlfunc

import (
	"slices"

	"github.com/sqlspanner/sqlspanner/oracle"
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
