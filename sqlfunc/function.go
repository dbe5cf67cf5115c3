package sqlfunc

import (
	"errors"
	"slices"
	"strings"

	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/background"
	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/result"
)

// Function is a SQL function about a graph, as a binding sees it.
type Function struct {
	Name string
	// Arguments are the required ones. The optional edges and options follow them.
	Arguments []string
	// Deprecated: Use Returns and ResultColumns. This is -1 for the functions that came after version 0.2.
	Result Result
	// Stretch is set if the name fixes it.
	Stretch int
	// Summary is one line, and Example a query on the tables edges and kept.
	Summary, Example string

	listed *entry // nil unless it comes from Functions
}

// Functions returns the functions about a graph.
func Functions() (all []Function) {
	for _, e := range entries {
		all = append(all, Function{
			Name: e.name, Arguments: strings.Fields(e.arguments), Result: resultOf(e.name), Stretch: e.stretch,
			Summary: e.summary, Example: e.example, listed: e,
		})
	}
	return all
}

func (f *Function) entry() *entry {
	if f.listed == nil {
		return entryWith(f.Result)
	}
	return f.listed
}

// Usage returns the function's signature.
func (f Function) Usage() string {
	if len(f.Arguments) == 0 {
		return f.Name + "([edges [, options]])"
	}
	return f.Name + "(" + strings.Join(f.Arguments, ", ") + " [, edges [, options]])"
}

// Takes reports whether the function has a required argument of that name.
func (f Function) Takes(argument string) bool { return slices.Contains(f.Arguments, argument) }

// Vertices returns how many of the first arguments are vertices, which is at most two.
func (f Function) Vertices() (count int) {
	for count < len(f.Arguments) && (f.Arguments[count] == "u" || f.Arguments[count] == "v") {
		count++
	}
	return count
}

// Settings returns the required arguments that are neither vertices nor tables. Call.Set takes their values.
func (f Function) Settings() []string {
	return slices.DeleteFunc(slices.Clone(f.Arguments[f.Vertices():]), func(name string) bool { return slices.Contains(tableRoles, name) })
}

// PreparesBy reports whether Input.Prepare needs a setting. The seed matters only to a local method, which is
// prepared only for a function of the whole graph.
func (f Function) PreparesBy(setting string) bool { return setting != "seed" || f.entry().wholeGraph }

// Roles returns the tables that a call may read, by the argument or the option that names each. The first is edges.
func (f Function) Roles() []string {
	named := slices.DeleteFunc(slices.Clone(f.Arguments), func(name string) bool { return !slices.Contains(tableRoles, name) })
	return slices.Concat([]string{edgesRole}, named, f.entry().optionTables)
}

// NamedByOption reports whether a role's table is named in the options, if at all.
func (f Function) NamedByOption(role string) bool {
	return slices.Contains(f.entry().optionTables, role)
}

// OptionTables returns the roles that the options name a table for.
func (c *Call) OptionTables() []string {
	return slices.DeleteFunc(slices.Clone(c.entry().optionTables), func(role string) bool { return c.optionTables[role] == "" })
}

// Returns gives the type of a scalar function's result.
func (f Function) Returns() result.Type { return f.entry().returns }

// ResultColumns returns the columns of a table function, and nil for any other. The caller must not change them.
func (f Function) ResultColumns() []result.Column { return f.entry().columns }

// Columns returns the names of the ResultColumns.
func (f Function) Columns() (names []string) {
	for _, column := range f.ResultColumns() {
		names = append(names, column.Name)
	}
	return names
}

// HasBulk reports whether Input.Bulk may give a faster way to answer many rows.
func (f Function) HasBulk() bool { return f.entry().bulk != nil }

// Searches reports whether the function looks for a path between any two vertices, which may take it through the whole graph.
func (f Function) Searches() bool { return f.entry().stage == background.Network }

// InSQLite fails for a function that only DuckDB has. Such a function has no body.
func (f Function) InSQLite() error {
	if reason := f.entry().notInSQLite; reason != "" {
		return errors.New(reason)
	}
	return nil
}

// StretchArgument names the argument that Choose takes as the stretch. It is "" if the function's name fixes that.
//
// Deprecated: Use Function.Arguments.
func (f Function) StretchArgument() string {
	switch {
	case f.Stretch > 0 || len(f.Arguments) == 0:
		return ""
	case f.Takes("k"):
		return "k"
	}
	return "stretch"
}
