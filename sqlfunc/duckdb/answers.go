package duckdb

import (
	"cmp"
	"context"
	"errors"
	"sync"

	"github.com/sqlspanner/sqlspanner/oracle"
	"github.com/sqlspanner/sqlspanner/sqlfunc"
)

// These functions give the results. All take a ticket, options and a stretch first and, but for report, a seed next.

// run is a range of rows that share a graph, options, a stretch and a seed: nearly always a whole chunk.
type run struct {
	from, to int
	call     sqlfunc.Call
	graph    *graph
	view     *view
	snapshot *sqlfunc.Snapshot
}

func (c *invocation) eachRun(answer func(r *run) error) (err error) {
	shared := c.in[:min(len(c.in), 4)]
	ends := make([]int, len(shared))
	for r := (run{}); r.to < c.out.size; {
		r.from, r.to = r.to, c.out.size
		for i, v := range shared {
			if ends[i] <= r.from {
				ends[i] = v.runEnd(r.from, c.out.size)
			}
			r.to = min(r.to, ends[i])
		}
		if r.graph, err = graphOf(shared[0].value(r.from)); err != nil {
			return err
		}
		c.function = r.graph.request.Function
		if r.call, err = r.graph.request.callWith(c.in[1].value(r.from)); err != nil {
			return err
		}
		if err = r.call.Choose(c.in[2].value(r.from), shared[len(shared)-1].value(r.from)); err != nil {
			return err
		}
		if err = r.graph.watch.interrupted(); err != nil {
			return err
		}
		if r.view, r.snapshot, err = r.graph.snapshot(&r.call); err == nil {
			err = answer(&r)
		}
		if err != nil {
			return overBudget(&r.call, err)
		}
	}
	return nil
}

// workspace holds the buffers for one chunk.
type workspace struct {
	integers [2][]int64
	vertices [2][]oracle.Vertex
	values   [2][]value
	ids      [2][]oracle.ID
	rows     []int
	kept     []bool
}

var workspaces = sync.Pool{New: func() any { return &workspace{} }}

func (w *workspace) release() {
	// They point into the chunk.
	for i := range w.ids {
		clear(w.values[i][:cap(w.values[i])])
		clear(w.ids[i][:cap(w.ids[i])])
	}
	workspaces.Put(w)
}

func (w *workspace) takeAll(r *run) {
	w.rows = resized(&w.rows, r.to-r.from)
	for i := range w.rows {
		w.rows[i] = r.from + i
	}
}

// contains(ticket, options, stretch, seed, u, v) is the in_spanner family.
func (c *invocation) contains() error {
	w := workspaces.Get().(*workspace)
	defer w.release()
	out := elements[bool](c.out)
	us, vs := c.in[4].ints(&w.integers[0]), c.in[5].ints(&w.integers[1])
	return c.eachRun(func(r *run) error {
		whole, err := r.snapshot.Whole(&r.call, r.to-r.from)
		if err != nil {
			return err
		}
		if whole != nil && us != nil && vs != nil {
			err = w.findInts(r, us, vs)
			whole.HasAll(w.vertices[0], w.vertices[1], out[r.from:r.to])
			return err
		}

		if err := c.readEdges(r, w); err != nil {
			return err
		}
		kept := resized(&w.kept, len(w.rows))
		if whole != nil {
			err = w.findIDs(r)
			whole.HasAll(w.vertices[0], w.vertices[1], kept)
		} else {
			err = r.snapshot.Decide(&r.call, w.ids[0], w.ids[1], kept)
		}
		for i, row := range w.rows {
			out[row] = kept[i]
		}
		return err
	})
}

// findInts sets the vertices to those of a run's rows, whose endpoints are all integers.
func (w *workspace) findInts(r *run, us, vs []int64) (err error) {
	for end, ints := range [2][]int64{us[r.from:r.to], vs[r.from:r.to]} {
		w.vertices[end] = resized(&w.vertices[end], len(ints))
		r.snapshot.Graph().FindInts(ints, w.vertices[end])
		err = cmp.Or(err, r.checkAbsent(w.vertices[end], func(i int) oracle.ID { return oracle.IntID(ints[i]) }))
	}
	return err
}

// findIDs sets the vertices to those of the IDs that readEdges has left.
func (w *workspace) findIDs(r *run) (err error) {
	for end, ids := range w.ids {
		w.vertices[end] = resized(&w.vertices[end], len(ids))
		r.snapshot.Graph().FindAll(ids, w.vertices[end])
		err = cmp.Or(err, r.checkAbsent(w.vertices[end], func(i int) oracle.ID { return ids[i] }))
	}
	return err
}

func (r *run) checkAbsent(vertices []oracle.Vertex, id func(i int) oracle.ID) error {
	for i, v := range vertices {
		if v == oracle.None {
			if err := r.snapshot.CheckAbsent(&r.call, id(i)); err != nil {
				return err
			}
		}
	}
	return nil
}

// readEdges puts the rows of a run that have two endpoints in w, and makes the others' results NULL.
func (c *invocation) readEdges(r *run, w *workspace) error {
	if size := r.to - r.from; c.in[4].allText() && c.in[5].allText() {
		missing := false
		for end := range w.ids {
			w.ids[end] = resized(&w.ids[end], size)
			missing = c.in[4+end].textIDs(r.from, w.ids[end], 1) || missing
		}
		if !missing {
			w.takeAll(r)
			return nil
		}
	}
	us, vs := c.in[4].values(r.from, r.to, &w.values[0]), c.in[5].values(r.from, r.to, &w.values[1])
	w.rows, w.ids[0], w.ids[1] = w.rows[:0], w.ids[0][:0], w.ids[1][:0]
	for i := range us {
		u, v, ok, err := sqlfunc.Endpoints(&us[i], &vs[i])
		switch {
		case err != nil:
			return err
		case ok:
			w.rows, w.ids[0], w.ids[1] = append(w.rows, r.from+i), append(w.ids[0], u), append(w.ids[1], v)
		default:
			c.out.setNull(r.from + i)
		}
	}
	return nil
}

// json(ticket, options, stretch, seed, u, v) is any function about two vertices that returns JSON.
func (c *invocation) json() error {
	w := &workspace{}
	return c.eachRun(func(r *run) error { return c.answerEach(r, w) })
}

// answerEach gives the results of a function about two vertices, row by row.
func (c *invocation) answerEach(r *run, w *workspace) error {
	if err := c.readEdges(r, w); err != nil {
		return err
	}
	for i, row := range w.rows {
		if err := r.graph.watch.interrupted(); err != nil {
			return err
		}
		switch result, err := r.snapshot.Answer(&r.call, w.ids[0][i], w.ids[1][i], r.view.rowsRead); {
		case err != nil:
			return err
		case result.Kind == sqlfunc.Null:
			c.out.setNull(row)
		case result.Kind == sqlfunc.Float:
			elements[float64](c.out)[row] = result.Float
		default:
			c.out.setText(row, result.Bytes)
		}
	}
	return nil
}

// report(tickets, options, stretch) is spanner_check. The tickets are those of the graph and of the table kept.
func (c *invocation) report() error {
	if fields, _ := c.in[0].fields(); len(fields) != 2 {
		return errInternal
	}
	keptTickets := c.in[0].field(1)
	c.in[0] = c.in[0].field(0)
	return c.eachRun(func(r *run) error {
		for row := r.from; row < r.to; row++ {
			keptGraph, err := graphOf(keptTickets.value(row))
			if err != nil {
				return err
			}
			keptCall := r.call
			keptCall.Mapping.Kept = true
			_, kept, err := keptGraph.snapshot(&keptCall)
			if err != nil {
				return err
			}
			report, err := r.graph.check(keptGraph, &r.call, r.snapshot, kept).Await(r.graph.watch.interrupted)
			if errors.Is(err, context.Canceled) {
				return sqlfunc.ErrInterrupted
			} else if err != nil {
				return err
			}
			c.out.setText(row, report)
		}
		return nil
	})
}

// neighbors(ticket, options, stretch, seed, u) lists the rows of spanner_neighbors.
func (c *invocation) neighbors() error {
	var all []oracle.ID
	lengths := make([]int, c.out.size)
	err := c.eachRun(func(r *run) error {
		for row := r.from; row < r.to; row++ {
			argument := c.in[4].value(row)
			if argument.Kind == sqlfunc.Null {
				continue
			}
			u, err := argument.ID("argument u")
			if err != nil {
				return err
			}
			kept, err := r.snapshot.Neighbors(&r.call, u)
			if err != nil {
				return err
			}
			all, lengths[row] = append(all, kept...), len(kept)
		}
		return nil
	})
	if err != nil {
		return err
	}
	list, err := c.out.setLists(lengths)
	for i := 0; i < len(all) && err == nil; i++ {
		list.setText(i, castable(all[i]))
	}
	return err
}

// partArcs is the size of the parts that spanner_edges is cut into, so that no one chunk holds it all.
const partArcs = 128

// parts(ticket, options, stretch, seed) is the number of parts of spanner_edges.
func (c *invocation) parts() error {
	return c.eachRun(func(r *run) error {
		kept, err := r.snapshot.Lists(&r.call)
		for row := r.from; row < r.to && err == nil; row++ {
			arcs := kept.Size()
			if !kept.Directed() {
				arcs *= 2
			}
			elements[int64](c.out)[row] = int64((arcs + partArcs - 1) / partArcs)
		}
		return err
	})
}

// edges(ticket, options, stretch, seed, part) lists the rows in one part of spanner_edges.
func (c *invocation) edges() error {
	type edge struct {
		g    *oracle.Graph
		u, v oracle.Vertex
	}
	var all []edge
	lengths := make([]int, c.out.size)
	err := c.eachRun(func(r *run) error {
		kept, err := r.snapshot.Lists(&r.call)
		for row := r.from; row < r.to && err == nil; row++ {
			first := int(c.in[4].value(row).Int) * partArcs
			for u, v := range kept.Arcs(first, first+partArcs) {
				if u < v || kept.Directed() {
					all = append(all, edge{r.snapshot.Graph(), u, v})
					lengths[row]++
				}
			}
		}
		return err
	})
	if err != nil {
		return err
	}
	list, err := c.out.setLists(lengths)
	if err != nil {
		return err
	}
	src, dst, weights := list.field(0), list.field(1), list.field(2)
	for i, e := range all {
		src.setText(i, castable(e.g.ID(e.u)))
		dst.setText(i, castable(e.g.ID(e.v)))
		if e.g.Weighted() {
			elements[float64](weights)[i], _ = e.g.Edge(e.u, e.v)
		} else {
			weights.setNull(i)
		}
	}
	return nil
}
