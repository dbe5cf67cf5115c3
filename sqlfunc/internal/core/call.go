package core

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	_ "github.com/sqlspanner/sqlspanner/lca" // registers the methods

	"github.com/sqlspanner/sqlspanner/internal/graph"
	"github.com/sqlspanner/sqlspanner/internal/helpers/memory"
	"github.com/sqlspanner/sqlspanner/internal/methods"
	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/budget"
	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/edgelist"
)

// DefaultTable is the edge table of a call that names none.
const DefaultTable = "edges"

// Call is a function with its options and, once Set has set them, its stretch and seed.
type Call struct {
	*Function
	Params methods.Params
	// Memory is the budget, in bytes.
	Memory int64
	// Probe asks DuckDB to query the table instead of loading it.
	Probe bool
	// Mapping says how the edge table's rows become a graph.
	Mapping edgelist.Mapping
	Said    edgelist.Said

	ignoresAbsent bool
	askedMemory   int64             // the option memory, or 0
	tableNames    map[string]string // the names that the options give, by role
}

// Call parses the options of a call.
func (f *Function) Call(options Value) (Call, error) {
	c := Call{Function: f}
	if options.Kind != Text {
		return c, fmt.Errorf("options must be text, such as 'method=paper, r=4', got %v", options)
	}
	return c, c.parseOptions(options.Bytes)
}

// Set takes the values of the Settings.
func (c *Call) Set(settings []Value) (err error) {
	if len(c.Settings) == 0 {
		return nil
	}
	if err = c.setStretch(settings[0]); err != nil {
		return err
	} else if c.stretch == asLimit {
		// Any method's options will do, and a fraction without weights.
		p := c.withStandIns()
		return methods.Params{
			Method: methods.Best, Stretch: p.Stretch, Weighted: true, EdgeFaults: p.EdgeFaults, VertexFaults: p.VertexFaults, Pairs: p.Pairs, Places: p.Places,
		}.Validate()
	}
	if c.seeded {
		if c.Params.Seed, err = c.Seed(settings[len(c.Settings)-1]); err != nil {
			return err
		}
	}
	if !c.Params.Method.IsLocal() {
		c.Params.Seed = 0
	}
	// One spanner has one value of Params, by which it is remembered.
	validate := methods.Params.Validate
	if c.ofPoints {
		validate = methods.Params.ValidateForPoints
	}
	if err = validate(c.withStandIns()); err == nil && c.Params.Effort == 1 {
		c.Params.Effort = 0
	}
	return err
}

// setStretch is given the first setting.
func (c *Call) setStretch(v Value) error {
	switch number, ok := v.number(); {
	case c.fixedStretch > 0:
		c.Params.Stretch = c.fixedStretch
	case c.stretch == byK:
		if !ok || !(number >= 1) || number != math.Trunc(number) || math.IsInf(number, 0) {
			return fmt.Errorf("k must be a whole number of at least 1, got %v", v)
		}
		c.Params.K = int(min(number, 64))
	case !ok:
		return fmt.Errorf("stretch must be a number of at least 1, got %v", v)
	default:
		c.Params.Stretch = number
	}
	return nil
}

// Seed reads the argument of that name. NULL or text in its place is most often a sign that it has been left out.
func (f *Function) Seed(v Value) (int64, error) {
	if seed, ok := v.seed(); ok {
		return seed, nil
	}
	problem := fmt.Sprintf("seed must be an integer, such as 42, got %v", v)
	if _, isNumber := v.number(); !isNumber {
		return 0, fmt.Errorf("%s, so the seed is missing; %s", problem, f.seedAdvice())
	}
	return 0, errors.New(problem)
}

// CheckCount fails if the function does not take so many arguments.
func (f *Function) CheckCount(count int) error {
	required, most := f.Required(), len(f.Arguments)+2
	if required <= count && count <= most {
		return nil
	}
	problem := fmt.Sprintf("takes %d to %d arguments, got %d", required, most, count)
	if f.seeded && count == required-1 {
		return fmt.Errorf("%s, so the seed is missing; %s", problem, f.seedAdvice())
	}
	return fmt.Errorf("%s; write %s", problem, f.Usage())
}

func (f *Function) seedAdvice() string {
	return fmt.Sprintf("write %s, or use %s(u, v, stretch [, edges [, options]]), which needs no seed", f.Usage(), bestFunction)
}

func (c *Call) product() budget.Product { return budget.Product{Params: c.Params, Scores: c.scores} }

// Local reports whether probes can answer the call. If not, it needs the whole graph in memory.
func (c *Call) Local() bool {
	return c.Params.Method.IsLocal() && !c.wholeGraph && len(c.tableNames) == 0
}

// ForFewRows returns a call of a function that GivesRows as Input.PickAmong needs it, which may be Local.
func (c Call) ForFewRows() *Call {
	f := *c.Function
	f.wholeGraph, c.Function = c.Mapping.Per != "", &f
	return &c
}

// OptionTables returns the roles that the options name a table for.
func (c *Call) OptionTables() []string {
	return slices.DeleteFunc(slices.Clone(c.optionTables), func(role string) bool { return c.tableNames[role] == "" })
}

const edgesRole = "edges"

// Table is one that a call reads. Two that are equal give the same graph within a statement.
type Table struct {
	Role    string
	Name    Value
	Mapping edgelist.Mapping
	// Memory is the option of that name, or 0. The budget that comes of it depends on what the process has left.
	Memory int64
}

// Table returns the table in one of the Roles, given the argument of that name if there is one.
// named is false for an option that the call does not have.
func (c *Call) Table(role string, argument Value) (t Table, named bool) {
	t, named = Table{role, argument, c.Mapping, c.askedMemory}, true
	t.Mapping.Kept, t.Mapping.Places = role != edgesRole, role == placesRole
	if role != edgesRole {
		t.Mapping.Points = edgelist.Points{}
	}
	t.Mapping.Tagged = t.Mapping.Tagged && role == edgesRole
	if c.NamedByOption(role) {
		// Only its endpoints matter, so no length can spoil it, and no similarity drop a row.
		t.Mapping.Weighted, t.Mapping.Similarity, t.Mapping.Weight = false, false, ""
		t.Name = Value{Kind: Text}
		t.Name.Bytes, named = c.tableNames[role]
	}
	return t, named
}

// OverBudget adds the budget and a remedy to graph.ErrBudget, and returns other errors as they are.
// alternative is a second remedy, or empty.
func (c *Call) OverBudget(err error, alternative string) error {
	if err != graph.ErrBudget {
		return err
	}
	if alternative != "" {
		alternative = ", or " + alternative
	}
	if memory.Limited() {
		return fmt.Errorf("the graph is %w of %s, or needs more than the process's limit on memory (ulimit -v or -d) leaves; raise that limit, "+
			"or the budget with the option memory, which can be up to %s%s", err, formatSize(c.Memory), formatSize(memory.MaxBudget()), alternative)
	}
	return fmt.Errorf("the graph is %w of %s; raise it with the option memory, as in 'memory=%s'%s",
		err, formatSize(c.Memory), formatSize(max(4*c.Memory, 64e6)), alternative)
}

// Endpoints returns the IDs of the arguments u and v. ok is false if either is NULL or empty text.
func Endpoints(u, v *Value) (a, b graph.ID, ok bool, err error) {
	return EndpointsIn(u, v, "argument u", "argument v")
}

// EndpointsIn is Endpoints for values from other places, which an error names.
func EndpointsIn(u, v *Value, first, second string) (a, b graph.ID, ok bool, err error) {
	if u.missing() || v.missing() {
		return a, b, false, nil
	}
	if a, err = u.ID(first); err == nil {
		b, err = v.ID(second)
	}
	return a, b, err == nil, err
}

// ErrorText returns the message of a function's error, as valid text that starts with the function's name.
// A very long one loses its middle, since the cause stands at the start and the fix at the end.
func ErrorText(function string, err error) string {
	const most = 2000
	message := err.Error()
	if f := Named(entries, function); f != nil && f.ofPoints {
		// Its table has the role of the edges.
		message = strings.NewReplacer("argument edges", "argument points", "edges must be the name", "points must be the name").Replace(message)
	}
	if len(message) > most {
		message = message[:most/2] + " … " + message[len(message)-most/2:]
	}
	return strings.ToValidUTF8(strings.ReplaceAll(function+": "+message, "\x00", `\0`), "?")
}

// ErrInterrupted says that the host asked the statement to stop.
var ErrInterrupted = errors.New("interrupted")
