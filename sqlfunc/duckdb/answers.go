package duckdb

import (
	"cmp"
	"errors"
	"math"
	"slices"
	"sync"

	"github.com/sqlspanner/sqlspanner/internal/graph"
	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/core"
	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/result"
)

// workspace holds the buffers for one chunk.
type workspace struct {
	integers [2][]int64
	vertices [2][]graph.Vertex
	values   [2][]value
	ids      [2][]graph.ID
	rows     []int   // those of the run that have all their vertices
	groups   []int32 // of those rows
	per      [][]value
	results  []value
	vector   result.Vector
}

var workspaces = sync.Pool{New: func() any { return &workspace{} }}

func (w *workspace) release() {
	// They point into the chunk, or into a graph.
	for i := range w.ids {
		clear(w.values[i][:cap(w.values[i])])
		clear(w.ids[i][:cap(w.ids[i])])
	}
	for _, values := range w.per {
		clear(values[:cap(values)])
	}
	clear(w.results)
	clear(w.vector.Texts)
	w.results, w.vector.Texts = w.results[:0], w.vector.Texts[:0]
	workspaces.Put(w)
}

func (w *workspace) takeAll(r *run) {
	w.rows = resized(&w.rows, r.to-r.from)
	for i := range w.rows {
		w.rows[i] = r.from + i
	}
}

// scalar gives the results of any scalar function.
func (c *invocation) scalar() error {
	w := workspaces.Get().(*workspace)
	defer w.release()
	ends, kind := c.vertices(), c.serves.Returns
	var us, vs []int64
	if c.serves.HasBulk() {
		us, vs = ends[0].ints(&w.integers[0]), ends[1].ints(&w.integers[1])
	}
	if err := c.checkMixing(); err != nil {
		return err
	}
	return c.eachRun(func(r *run) error {
		bulk, err := r.Bulk(r.to-r.from, false)
		switch {
		case err != nil:
			return err
		case bulk != nil && us != nil && vs != nil:
			if err := w.findInts(r, us, vs); err != nil {
				return err
			}
			return c.inBulk(bulk, w, func(i int) int { return r.from + i }, r)
		}
		if err := w.readVertices(r, ends, c.out.setNull); err != nil {
			return err
		}
		if bulk != nil {
			if err := w.findIDs(r); err != nil {
				return err
			}
			return c.inBulk(bulk, w, func(i int) int { return w.rows[i] }, r)
		}
		w.results = resized(&w.results, len(w.rows))
		if err := r.Values(w.ids[0], w.ids[1], w.results); err != nil {
			return err
		}
		for i, row := range w.rows {
			c.out.set(row, kind, &w.results[i])
		}
		return nil
	})
}

var errNoMix = errors.New("the rest of the chunk needs no look")

// checkMixing fails if the chunk of a filter has another spanner for each row. It does so before any is built.
func (c *invocation) checkMixing() error {
	varies := func(setting *vector) bool { return setting.runEnd(0, c.out.size) < c.out.size }
	if !c.serves.IsFilter() || !slices.ContainsFunc(c.settings(), varies) {
		return nil
	}
	var mixing core.Mixing
	ends := c.vertices()
	err := c.eachRun(func(r *run) error {
		for row := r.from; row < r.to; row++ {
			src, dst := ends[0].value(row), ends[1].value(row)
			u, v, ok, err := core.Endpoints(&src, &dst)
			if ok {
				err = mixing.Add(r.Call, r.Graph(), u, v)
			}
			if err != nil || mixing.Done() {
				return cmp.Or(err, errNoMix)
			}
		}
		return nil
	})
	if err == errNoMix {
		return nil
	}
	return err
}

// checkRows fails if one of the workspace's pairs must be a row of the table, and is not.
func (w *workspace) checkRows(r *run, ids func(i int) (u, v graph.ID)) error {
	if !r.NeedsRows() {
		return nil
	}
	for i := range r.Graph().Graph().NonEdges(w.vertices[0], w.vertices[1]) {
		u, v := ids(i)
		if err := r.Graph().CheckRow(r.Call, u, v); err != nil {
			return err
		}
	}
	return nil
}

// inBulk gives the results for the workspace's vertices.
func (c *invocation) inBulk(bulk *core.Bulk, w *workspace, row func(i int) int, r *run) (err error) {
	us, vs, kind := w.vertices[0], w.vertices[1], c.serves.Returns
	switch kind {
	case result.Boolean:
		out := elements[bool](c.out)
		if len(us) == r.to-r.from {
			return bulk.Many(us, vs, result.Vector{Booleans: out[r.from:r.to]})
		}
		booleans := resized(&w.vector.Booleans, len(us))
		err = bulk.Many(us, vs, result.Vector{Booleans: booleans})
		for i, b := range booleans {
			out[row(i)] = b
		}
	case result.Double:
		doubles, out := resized(&w.vector.Doubles, len(us)), elements[float64](c.out)
		err = bulk.Many(us, vs, result.Vector{Doubles: doubles})
		for i, x := range doubles {
			if out[row(i)] = x; math.IsNaN(x) {
				c.out.setNull(row(i))
			}
		}
	default:
		w.vector.Texts = resized(&w.vector.Texts, len(us))
		err = bulk.Many(us, vs, result.Vector{Texts: w.vector.Texts})
		for i, text := range w.vector.Texts {
			if text == "" {
				c.out.setNull(row(i))
			} else {
				c.out.setText(row(i), text)
			}
		}
	}
	return err
}

// findInts sets the vertices to those of a run's rows, whose endpoints are all integers.
func (w *workspace) findInts(r *run, us, vs []int64) (err error) {
	for end, ints := range [2][]int64{us[r.from:r.to], vs[r.from:r.to]} {
		w.vertices[end] = resized(&w.vertices[end], len(ints))
		r.Graph().Graph().FindInts(ints, w.vertices[end])
		err = cmp.Or(err, r.checkAbsent(w.vertices[end], func(i int) graph.ID { return graph.IntID(ints[i]) }))
	}
	return cmp.Or(err, w.checkRows(r, func(i int) (u, v graph.ID) { return graph.IntID(us[r.from+i]), graph.IntID(vs[r.from+i]) }))
}

// findIDs sets the vertices to those of the IDs that readVertices has left.
func (w *workspace) findIDs(r *run) (err error) {
	for end, ids := range w.ids {
		w.vertices[end] = resized(&w.vertices[end], len(ids))
		r.Graph().Graph().FindAll(ids, w.vertices[end])
		err = cmp.Or(err, r.checkAbsent(w.vertices[end], func(i int) graph.ID { return ids[i] }))
	}
	return cmp.Or(err, w.checkRows(r, func(i int) (u, v graph.ID) { return w.ids[0][i], w.ids[1][i] }))
}

func (r *run) checkAbsent(vertices []graph.Vertex, id func(i int) graph.ID) error {
	for i, v := range vertices {
		if v == graph.None {
			if err := r.Graph().CheckAbsent(r.Call, id(i)); err != nil {
				return err
			}
		}
	}
	return nil
}

// readVertices puts the rows of a run that have all their vertices in w, and calls missing on the others.
func (w *workspace) readVertices(r *run, ends []*vector, missing func(row int)) error {
	size := r.to - r.from
	if len(ends) == 2 && ends[0].allText() && ends[1].allText() {
		anyEmpty := false
		for end := range w.ids {
			w.ids[end] = resized(&w.ids[end], size)
			anyEmpty = ends[end].textIDs(r.from, w.ids[end], 1) || anyEmpty
		}
		if !anyEmpty {
			w.takeAll(r)
			return nil
		}
	}
	var values [2][]value
	for end := range values {
		if end < len(ends) {
			values[end] = ends[end].values(r.from, r.to, &w.values[end])
			continue
		}
		values[end] = resized(&w.values[end], size)
		for i := range values[end] {
			values[end][i] = value{Kind: core.Integer}
		}
	}
	w.rows, w.ids[0], w.ids[1] = w.rows[:0], w.ids[0][:0], w.ids[1][:0]
	for i := range size {
		u, v, ok, err := core.Endpoints(&values[0][i], &values[1][i])
		switch {
		case err != nil:
			return err
		case ok:
			w.rows, w.ids[0], w.ids[1] = append(w.rows, r.from+i), append(w.ids[0], u), append(w.ids[1], v)
		default:
			missing(r.from + i)
		}
	}
	return nil
}
