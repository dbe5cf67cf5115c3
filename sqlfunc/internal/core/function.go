package core

import (
	"errors"
	"slices"
	"strings"

	"github.com/sqlspanner/sqlspanner/internal/graph"
	"github.com/sqlspanner/sqlspanner/internal/methods"
	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/background"
	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/result"
)

// Function is an entry of the table of functions: all that there is to one but its body. Each binding offers the function from it.
type Function struct {
	Name string
	// Summary is one line, and Example a query on the tables edges, kept and points.
	Summary, Example string

	// The required arguments come in the order of these fields. Every function also takes the optional edges and options.

	// Vertices is how many it takes, as u and v.
	Vertices int
	// tables are the arguments that name a table.
	tables  []string
	stretch stretchKind
	seeded  bool

	// fixedStretch and method are set if the name fixes them.
	fixedStretch float64
	method       methods.Method
	// GivesRows says that the function returns rows of the edge table, which is then its first argument. Each binding
	// fetches those itself, by Input.Kept or its kin. The seed is an option, and the method is best unless one is named.
	GivesRows bool
	// ofPoints says that the table is one of points, and the first argument. The method is then best unless one is named.
	ofPoints bool
	// SeesGroups says that it has the option per. A table function then gives one more cell, with the key of each row's group.
	SeesGroups bool
	// scores says that the function is about the edges' scores, and not about one spanner.
	scores bool
	// papers says that the function is the paper's, and counts hops unless it is told otherwise.
	papers bool
	// asksOfRows says that the vertices must be a row of the table, unless the call has absent=ignore.
	asksOfRows bool
	// optionTables are the options that name a table.
	optionTables []string

	// A scalar function has a type and the body value, and a table function has columns and the body rows.
	// A body gets the zero ID in place of a vertex that the function does not take.
	Returns result.Type
	value   func(in *Input, u, v graph.ID) (Value, error)
	Columns []result.Column
	rows    func(in *Input, u, v graph.ID) (Rows, error)

	// values is an optional, faster form of value for many rows.
	values func(in *Input, us, vs []graph.ID, out []Value) error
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

	// Arguments names the required arguments, and Settings those of them that are neither vertices nor tables.
	// Functions works them out from the other fields.
	Arguments, Settings []string
}

// stretchKind says which argument gives the stretch, if one does.
type stretchKind int

const (
	// ofSpanner is the argument stretch, which picks a spanner.
	ofSpanner stretchKind = iota + 1
	// asLimit is the argument stretch as a limit to measure against.
	asLimit
	// byK is the argument k of the O(k²)-spanner.
	byK
)

// Functions returns the functions about a graph.
func Functions() []Function {
	all := slices.Clone(entries)
	for i := range all {
		f := &all[i]
		f.Settings = map[stretchKind][]string{ofSpanner: {"stretch"}, asLimit: {"stretch"}, byK: {"k"}}[f.stretch]
		if f.seeded {
			f.Settings = append(f.Settings, "seed")
		}
		f.Arguments = slices.Clip(slices.Concat([]string{"u", "v"}[:f.Vertices], f.tables, f.Settings))
	}
	return all
}

// Named returns the one of some functions that has a name, or nil.
func Named(functions []Function, name string) *Function {
	if i := slices.IndexFunc(functions, func(f Function) bool { return f.Name == name }); i >= 0 {
		return &functions[i]
	}
	return nil
}

// Usage returns the function's signature.
func (f *Function) Usage() string {
	if f.TableComesFirst() {
		return f.Name + "(" + f.TableArgument() + ", stretch [, options])"
	}
	if len(f.Arguments) == 0 {
		return f.Name + "([edges [, options]])"
	}
	return f.Name + "(" + strings.Join(f.Arguments, ", ") + " [, edges [, options]])"
}

// TableComesFirst reports whether the arguments are the table, the stretch and the options, each of which may also be an argument of its own.
func (f *Function) TableComesFirst() bool { return f.GivesRows || f.ofPoints }

// TableArgument returns what the user knows the argument edges as.
func (f *Function) TableArgument() string {
	if f.ofPoints {
		return "points"
	}
	return edgesRole
}

// Required returns how many arguments a call must have.
func (f *Function) Required() int {
	if f.TableComesFirst() {
		return len(f.Arguments) + 1
	}
	return len(f.Arguments)
}

// AllArguments names the required arguments and the others, in their order.
func (f *Function) AllArguments() []string {
	if f.TableComesFirst() {
		return slices.Concat([]string{edgesRole}, f.Arguments, []string{"options"})
	}
	return slices.Concat(f.Arguments, []string{edgesRole, "options"})
}

// Seeded reports whether the last required argument is a seed.
func (f *Function) Seeded() bool { return f.seeded }

// PreparesBy reports whether Input.Prepare needs a setting. The seed matters only to a local method, which is
// prepared only for a function of the whole graph.
func (f *Function) PreparesBy(setting string) bool { return setting != "seed" || f.wholeGraph }

// Roles returns the tables that a call may read, by the argument or the option that names each. The first is edges.
func (f *Function) Roles() []string {
	return slices.Concat([]string{edgesRole}, f.tables, f.optionTables)
}

// NamedByOption reports whether a role's table is named in the options, if at all.
func (f *Function) NamedByOption(role string) bool { return slices.Contains(f.optionTables, role) }

// ColumnNames returns those of a table function, and nil for any other.
func (f *Function) ColumnNames() (names []string) {
	for _, column := range f.Columns {
		names = append(names, column.Name)
	}
	return names
}

// IsTable reports whether the function returns rows.
func (f *Function) IsTable() bool { return f.Columns != nil || f.GivesRows }

// Cells returns how many a row of a table function has.
func (f *Function) Cells() int {
	if f.SeesGroups {
		return len(f.Columns) + 1
	}
	return len(f.Columns)
}

// HasBulk reports whether Input.Bulk may give a faster way to answer many rows.
func (f *Function) HasBulk() bool { return f.bulk != nil }

// Searches reports whether the function looks for a path between any two vertices, which may take it through the whole graph.
func (f *Function) Searches() bool { return f.stage == background.Network }

// InSQLite fails for a function that only DuckDB has. Such a function has no body.
func (f *Function) InSQLite() error {
	if f.notInSQLite != "" {
		return errors.New(f.notInSQLite)
	}
	return nil
}
