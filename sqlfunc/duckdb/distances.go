package duckdb

import (
	"math"

	"github.com/sqlspanner/sqlspanner/internal/algorithms/paths"
	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/jsontext"
)

// distance(ticket, options, stretch, seed, u, v) is spanner_distance.
func (c *invocation) distance() error {
	out := elements[float64](c.out)
	return c.eachSearch(func(r *run, network *paths.Network, w *workspace) error {
		us, vs := w.vertices[0], w.vertices[1]
		for _, row := range w.rows {
			out[row] = math.NaN()
		}
		err := r.snapshot.Search(network, us, vs, func(f *paths.Finder, i int) { out[w.rows[i]] = f.Distance(us[i], vs[i]) })
		for _, row := range w.rows {
			if math.IsNaN(out[row]) {
				c.out.setNull(row)
			}
		}
		return err
	})
}

// route(ticket, options, stretch, seed, u, v) is spanner_route.
func (c *invocation) route() error {
	return c.eachSearch(func(r *run, network *paths.Network, w *workspace) error {
		us, vs, routes := w.vertices[0], w.vertices[1], make([]string, len(w.rows))
		err := r.snapshot.Search(network, us, vs, func(f *paths.Finder, i int) {
			routes[i] = jsontext.Path(f.Route(us[i], vs[i]), r.snapshot.Graph().ID)
		})
		for i, row := range w.rows {
			if routes[i] == "" {
				c.out.setNull(row)
			} else {
				c.out.setText(row, routes[i])
			}
		}
		return err
	})
}

// eachSearch answers each run: row by row, or through together, with the rows and their vertices in the workspace.
func (c *invocation) eachSearch(together func(*run, *paths.Network, *workspace) error) error {
	w := workspaces.Get().(*workspace)
	defer w.release()
	us, vs := c.in[4].ints(&w.integers[0]), c.in[5].ints(&w.integers[1])
	return c.eachRun(func(r *run) error {
		network, err := r.snapshot.Network(&r.call, r.to-r.from)
		if err != nil {
			return err
		} else if network == nil {
			return c.answerEach(r, w)
		}
		if us != nil && vs != nil {
			w.takeAll(r)
			err = w.findInts(r, us, vs)
		} else if err = c.readEdges(r, w); err == nil {
			err = w.findIDs(r)
		}
		if err != nil {
			return err
		}
		return together(r, network, w)
	})
}
