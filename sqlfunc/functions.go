package sqlfunc

import (
	"slices"
	"strings"

	"github.com/sqlspanner/sqlspanner/oracle"
	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/background"
)

// Result is what a Function returns.
type Result int

// The results.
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

// Function is a SQL function about a graph.
type Function struct {
	Name string
	// Arguments are the required ones. The optional edges and options follow them.
	Arguments []string
	Result    Result
	// Stretch is set if the name fixes it.
	Stretch int
}

// definition is all that tells the functions of one Result from the others. The bindings go by a function's
// arguments and columns, so one about two vertices needs nothing in them.
type definition struct {
	functions []Function
	// columns are those of a table function.
	columns []string
	// wholeGraph says that probes cannot answer, whatever the method.
	wholeGraph bool
	// stage is how far a whole spanner must be built to serve.
	stage background.Stage
	// answer gives the result of a function about two vertices.
	answer func(s *Snapshot, c *Call, u, v oracle.ID, rowsRead func() int) (Value, error)
}

var definitions []definition // by Result

// The answers consult the table, so it cannot be the variable's initial value.
func init() {
	named := func(name, arguments string, stretch int) Function {
		return Function{Name: name, Arguments: strings.Fields(arguments), Stretch: stretch}
	}
	definitions = []definition{
		Membership: {answer: (*Snapshot).answerMembership, functions: []Function{
			named("in_spanner3", "u v seed", 3),
			named("in_spanner5", "u v seed", 5),
			named("in_spanner", "u v stretch seed", 0),
			named("in_spanner_k2", "u v k seed", 0),
		}},
		PathJSON:     {answer: (*Snapshot).answerPath, stage: background.Lists, functions: []Function{named("spanner_path", "u v stretch seed", 0)}},
		ExplainJSON:  {answer: (*Snapshot).answerExplain, functions: []Function{named("spanner_explain", "u v stretch seed", 0)}},
		CheckJSON:    {wholeGraph: true, functions: []Function{named("spanner_check", "kept stretch", 0)}},
		EdgeRows:     {columns: []string{"src", "dst", "weight"}, wholeGraph: true, stage: background.Lists, functions: []Function{named("spanner_edges", "stretch seed", 0)}},
		NeighborRows: {columns: []string{"neighbor"}, functions: []Function{named("spanner_neighbors", "u stretch seed", 0)}},
		Distance:     {answer: (*Snapshot).answerDistance, stage: background.Network, functions: []Function{named("spanner_distance", "u v stretch seed", 0)}},
		RouteJSON:    {answer: (*Snapshot).answerRoute, stage: background.Network, functions: []Function{named("spanner_route", "u v stretch seed", 0)}},
		AdjacencyRows: {
			columns: []string{"vertex", "degree", "neighbors", "sqlspanner_graph"}, wholeGraph: true, functions: []Function{named("spanner_adjacency", "", 0)},
		},
	}
}

// Functions returns the functions about a graph.
func Functions() (all []Function) {
	for result, d := range definitions {
		for _, f := range d.functions {
			f.Result, f.Arguments = Result(result), slices.Clone(f.Arguments)
			all = append(all, f)
		}
	}
	return all
}

func (f Function) definition() *definition { return &definitions[f.Result] }

// Usage returns the function's signature.
func (f Function) Usage() string {
	if len(f.Arguments) == 0 {
		return f.Name + "([edges [, options]])"
	}
	return f.Name + "(" + strings.Join(f.Arguments, ", ") + " [, edges [, options]])"
}

// Searches reports whether the function looks for a path between any two vertices, which may take it through the whole graph.
func (f Function) Searches() bool { return f.definition().stage == background.Network }

// Takes reports whether the function has a required argument of that name.
func (f Function) Takes(argument string) bool { return slices.Contains(f.Arguments, argument) }

// Vertices returns how many of the first arguments are vertices.
func (f Function) Vertices() (count int) {
	for count < len(f.Arguments) && (f.Arguments[count] == "u" || f.Arguments[count] == "v") {
		count++
	}
	return count
}

// StretchArgument names the argument that Choose takes as the stretch. It is "" if the function's name fixes that.
func (f Function) StretchArgument() string {
	switch {
	case f.Stretch > 0 || len(f.Arguments) == 0:
		return ""
	case f.Takes("k"):
		return "k"
	}
	return "stretch"
}

// Columns returns the columns of a table function, and nil for any other. The caller must not change them.
func (f Function) Columns() []string { return f.definition().columns }
