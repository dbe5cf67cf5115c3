package python

import (
	"errors"

	"github.com/sqlspanner/sqlspanner/internal/graph"
	"github.com/sqlspanner/sqlspanner/internal/helpers/progress"
	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/core"
	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/result"
	"github.com/sqlspanner/sqlspanner/sqlfunc/python/internal/call"
	"github.com/sqlspanner/sqlspanner/sqlfunc/python/internal/dask"
	"github.com/sqlspanner/sqlspanner/sqlfunc/python/internal/direct"
)

// run runs a step, which calls emit on each of its results. The error wraps graph.ErrBudget if it does not fit in the option memory.
func run(r call.Request, in call.Messages, emit func([]byte)) error {
	c := &call.Call{Request: r, In: in, Emit: emit}
	if r.Step == "progress" {
		return c.EmitJSON(progress.Running(r.Watcher))
	}
	step := map[string]func(*call.Call) error{"plan": plan, "rows": direct.Rows, "lists": direct.Lists}[r.Step]
	if step == nil {
		step = dask.Step(r.Step)
	}
	function := core.Named(functions, r.Entry)
	if step == nil || function == nil {
		return errors.New("the Python package and the library are of different versions")
	}
	return c.Run(function, step)
}

var functions = core.Functions()

// plan tells which columns to read, and how to go on.
func plan(c *call.Call) error {
	read := []int{c.Edges.Src, c.Edges.Dst}
	if c.Edges.Weighted {
		read = append(read, c.Edges.Weight)
	}
	others := map[string][]int{}
	for role, columns := range c.OtherTables {
		others[role] = []int{columns.Src, columns.Dst}
	}
	return c.EmitJSON(map[string]any{
		"columns": read, "others": others, "filters": c.Parsed.Returns == result.Boolean,
		"rounds": dask.InRounds(c), "rows": c.Parsed.Memory / graph.Footprint(1, 0, c.Edges.Weighted),
	})
}
