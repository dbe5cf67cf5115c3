package python

import (
	"errors"
	"fmt"

	"github.com/sqlspanner/sqlspanner/internal/graph"
	"github.com/sqlspanner/sqlspanner/internal/helpers/progress"
	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/core"
	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/edgelist"
	"github.com/sqlspanner/sqlspanner/sqlfunc/python/internal/call"
	"github.com/sqlspanner/sqlspanner/sqlfunc/python/internal/dask"
	"github.com/sqlspanner/sqlspanner/sqlfunc/python/internal/direct"
)

// run runs a step, which calls Emit on each of its results. The error wraps graph.ErrBudget if it does not fit in the option memory.
func run(c *call.Call) error {
	r := c.Request
	if r.Step == "progress" {
		return c.EmitJSON(progress.Running(r.Watcher))
	}
	step := map[string]func(*call.Call) error{
		"plan": plan, "refuse": refuse, "rows": direct.Rows, "lists": direct.Lists, "number": direct.Number, "routes": direct.Routes,
	}[r.Step]
	if step == nil {
		step = dask.Step(r.Step)
	}
	function := core.Named(functions, r.Entry)
	if step == nil || function == nil {
		return errors.New("the Python package and the library are of different versions")
	}
	// A job that holds its rows can tell their groups, which the arguments of a filter or a score in SQL cannot.
	seeing := *function
	seeing.SeesGroups, function = true, &seeing
	if function.Seeded() && hasGroups(function, c.Options) {
		// No filter has an answer for groups, so they get that of spanner.
		seed, err := function.Seed(c.Batches("seed")[0].Values(nil)[0])
		if err != nil {
			return err
		}
		function, c.Options = core.Named(functions, "spanner"), fmt.Sprint(c.Options, ", seed=", seed)
	}
	return c.Run(function, step)
}

// hasGroups reports whether some options are valid, and have per.
func hasGroups(f *core.Function, options string) bool {
	parsed, err := f.Call(core.Value{Kind: core.Text, Bytes: options})
	return err == nil && parsed.Mapping.Per != ""
}

var functions = core.Functions()

// plan tells which columns to read, and how to go on.
func plan(c *call.Call) error {
	others := map[string]any{}
	for role, columns := range c.OtherTables {
		others[role] = columnsToRead(&columns)
	}
	return c.EmitJSON(map[string]any{
		"edges": columnsToRead(&c.Edges), "others": others,
		"way": dask.WayOf(c), "picks": c.Parsed.GivesRows, "probes": c.Parsed.Local(), "degrees": c.Edges.Space == graph.Earth,
		"rows": c.Parsed.Memory / graph.Footprint(1, 0, c.Edges.Weighted),
	})
}

// refuse gives the error for a graph that Python has found to be over the budget.
func refuse(*call.Call) error { return graph.ErrBudget }

func columnsToRead(c *edgelist.Columns) map[string][]int {
	read := []int{c.Src, c.Dst}
	if c.Weighted {
		read = append(read, c.Weight)
	}
	return map[string][]int{"columns": read, "per": append([]int{}, c.Per...), "coordinates": append([]int{}, c.Coordinates...)}
}
