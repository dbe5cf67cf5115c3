// Package dask has the steps of a job that filters an edge table on a cluster. They know nothing of the scheduler:
// each turns some messages, which are plain bytes, into others, and gives the same ones if it is run again.
//
// The rows come in shares. Method local without weights is run in rounds, over as many parts of the
// vertices. Any other is run by one step, whole. python/sqlspanner/dask/_job.py connects the steps.
package dask

import (
	"github.com/sqlspanner/sqlspanner/internal/graph"
	"github.com/sqlspanner/sqlspanner/internal/helpers/memory"
	"github.com/sqlspanner/sqlspanner/sqlfunc/python/internal/call"
)

type step struct{ *call.Call }

var steps = map[string]func(step) error{
	"read": step.read, "whole": step.whole, "merge": step.merge, "divide": step.divide, "scatter": step.scatter, "gather": step.gather,
	"scouts": step.scouts, "lend": step.lend, "places": step.places, "leaders": step.leaders, "owners": step.owners, "select": step.selectRows,
}

// Step returns the one with a name, or nil.
func Step(name string) func(*call.Call) error {
	if steps[name] == nil {
		return nil
	}
	return func(c *call.Call) error {
		remedy := "use method=local without lengths and more partitions, since for any other one task holds the whole graph"
		if InRounds(c) || name == "read" {
			remedy = "use more partitions, so that each task holds less"
		}
		return c.Parsed.OverBudget(steps[name](step{c}), remedy)
	}
}

// InRounds reports whether the work can be divided. Only a step that sees all the rows can tell two ID spaces apart.
func InRounds(c *call.Call) bool { return c.Parsed.Params.InRounds() && !c.Edges.TwoIDSpaces }

func (s step) reserve(bytes int) error {
	if int64(bytes) > s.Parsed.Memory+memory.Allowance || !memory.Fits(int64(bytes)) {
		return graph.ErrBudget
	}
	return nil
}
