package duckdb

import (
	"github.com/sqlspanner/sqlspanner/oracle"
)

// These give the rows of any table function, as lists that its macro unnests.

// list gives all the rows of a function that takes vertices.
func (c *invocation) list() error {
	return c.lists(func(r *run, w *workspace, lengths []int) error {
		if err := w.readVertices(r, c.vertices(), func(int) {}); err != nil {
			return err
		}
		for i, row := range w.rows {
			rows, err := r.Rows(w.ids[0][i], w.ids[1][i])
			if err != nil {
				return err
			}
			before := len(w.results)
			for part := range rows.Parts {
				w.results = rows.Append(w.results, part)
			}
			lengths[row] = len(w.results) - before
		}
		return nil
	})
}

// parts gives the number of parts of any other.
func (c *invocation) parts() error {
	return c.eachRun(func(r *run) error {
		rows, err := r.Rows(oracle.ID{}, oracle.ID{})
		for row := r.from; row < r.to; row++ {
			elements[int64](c.out)[row] = int64(rows.Parts)
		}
		return err
	})
}

// part gives the rows in the part whose number is the last argument.
func (c *invocation) part() error {
	return c.lists(func(r *run, w *workspace, lengths []int) error {
		rows, err := r.Rows(oracle.ID{}, oracle.ID{})
		for row := r.from; row < r.to && err == nil; row++ {
			part, before := c.in[len(c.in)-1].value(row).Int, len(w.results)
			if part < 0 || part >= int64(rows.Parts) {
				return errInternal
			}
			w.results = rows.Append(w.results, int(part))
			lengths[row] = len(w.results) - before
		}
		return err
	})
}

// lists has each run add its cells to the workspace's results, and say how many belong to each row of the chunk.
func (c *invocation) lists(add func(r *run, w *workspace, lengths []int) error) error {
	w := workspaces.Get().(*workspace)
	defer w.release()
	columns, lengths := c.serves.ResultColumns(), make([]int, c.out.size)
	if err := c.eachRun(func(r *run) error { return add(r, w, lengths) }); err != nil {
		return err
	}
	for row := range lengths {
		lengths[row] /= len(columns)
	}
	list, err := c.out.setLists(lengths)
	for i := 0; i < len(columns) && err == nil; i++ {
		field := list.field(i)
		for row := range field.size {
			field.set(row, columns[i].Type, &w.results[row*len(columns)+i])
		}
	}
	return err
}
