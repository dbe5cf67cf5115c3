package duckdb

import (
	"slices"

	"github.com/sqlspanner/sqlspanner/internal/graph"
	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/core"
	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/result"
)

// These give the rows of any table function, as lists that its macro unnests.

// cellsOf returns a function's columns, and that of the groups if it has one.
func cellsOf(f *core.Function) []result.Column {
	return append(slices.Clip(f.Columns), result.Column{Name: groupColumn, Type: result.Text})[:f.Cells()]
}

// list gives all the rows of a function that takes vertices.
func (c *invocation) list() error {
	return c.lists(func(r *run, w *workspace, add adder) error {
		if err := w.readVertices(r, c.vertices(), func(int) {}); err != nil {
			return err
		}
		for i, row := range w.rows {
			rows, err := r.Rows(w.ids[0][i], w.ids[1][i])
			for part := 0; part < rows.Parts && err == nil; part++ {
				err = add(row, rows, part)
			}
			if err != nil {
				return err
			}
		}
		return nil
	})
}

// parts gives the number of parts of any other.
func (c *invocation) parts() error {
	return c.eachRun(func(r *run) error {
		rows, err := r.Rows(graph.ID{}, graph.ID{})
		for row := r.from; row < r.to; row++ {
			elements[int64](c.out)[row] = int64(rows.Parts)
		}
		return err
	})
}

// part gives the rows in the part whose number is the last argument.
func (c *invocation) part() error {
	return c.lists(func(r *run, _ *workspace, add adder) error {
		rows, err := r.Rows(graph.ID{}, graph.ID{})
		for row := r.from; row < r.to && err == nil; row++ {
			part := c.in[len(c.in)-1].value(row).Int
			if part < 0 || part >= int64(rows.Parts) {
				return errInternal
			}
			err = add(row, rows, int(part))
		}
		return err
	})
}

// adder appends a part to the list in a row of the chunk. The rows must come in order.
type adder func(row int, rows core.Rows, part int) error

// batchCells is how many cells are gathered before they go to DuckDB: few enough to stay in the processor's cache.
const batchCells = 4096

// lists has each run fill the lists of its rows.
func (c *invocation) lists(fill func(r *run, w *workspace, add adder) error) error {
	w := workspaces.Get().(*workspace)
	defer w.release()
	columns, lengths, written := cellsOf(c.serves), make([]int, c.out.size), 0
	flush := func() error {
		list, err := c.out.growLists(written + len(w.results)/len(columns))
		if err != nil {
			return err
		}
		for i, column := range columns {
			field := list.field(i)
			for row := written; row < list.size; row++ {
				field.set(row, column.Type, &w.results[(row-written)*len(columns)+i])
			}
		}
		clear(w.results)
		w.results, written = w.results[:0], list.size
		return nil
	}
	add := func(row int, rows core.Rows, part int) error {
		before := len(w.results)
		w.results = rows.Append(w.results, part)
		lengths[row] += (len(w.results) - before) / len(columns)
		if len(w.results) < batchCells {
			return nil
		}
		return flush()
	}
	if err := c.eachRun(func(r *run) error { return fill(r, w, add) }); err != nil {
		return err
	}
	c.out.setLists(lengths)
	return flush()
}
