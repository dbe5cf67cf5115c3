package duckdb

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"time"

	"github.com/sqlspanner/sqlspanner/internal/helpers/memory"
	"github.com/sqlspanner/sqlspanner/internal/helpers/parallel"
	"github.com/sqlspanner/sqlspanner/oracle"
	"github.com/sqlspanner/sqlspanner/sqlfunc"
	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/adjacency"
	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/edgelist"
	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/reuse"
)

// graph is a table as one call in one run of a statement sees it. SQL passes it around as a ticket.
type graph struct {
	request *tableRequest
	rows    *collection
	host    sqlfunc.Host
	watch   *watch
	db      *database
	file    location

	mu     sync.Mutex
	built  map[*load]*parallel.Job[*reuse.Entry]
	views  map[viewKey]*view
	checks map[checkKey]*parallel.Job[string]
	made   *parallel.Job[*adjacency.Made]
}

// view is the graph under one call's options. There are several only if those vary by row.
type view struct {
	snapshot *parallel.Job[*sqlfunc.Snapshot]
	rowsRead func() int
	probed   *probedFile
}

type viewKey struct {
	mapping edgelist.Mapping
	budget  int64
	probe   bool
}

type checkKey struct {
	graph, kept *sqlfunc.Snapshot
	stretch     float64
}

// view returns the graph for a call, and starts to build it if need be.
func (g *graph) view(call *sqlfunc.Call) (v *view, err error) {
	g.mu.Lock()
	defer g.mu.Unlock()
	key := viewKey{call.Mapping, call.Memory, call.Probe}
	if v = g.views[key]; v != nil {
		return v, nil
	}
	if g.request.Varying && call.Mapping.Directed {
		return nil, errors.New("in DuckDB, options with directed=true must be a constant or a parameter, since they decide how the table is read")
	}
	if call.Probe {
		v, err = g.probe(call)
	} else {
		v, err = g.load(call)
	}
	if err == nil {
		g.views[key] = v
	}
	return v, err
}

func (g *graph) load(call *sqlfunc.Call) (*view, error) {
	columns, err := g.request.columns(call.Mapping)
	if err != nil {
		return nil, err
	}
	rows, count, budget := g.rows.loadOf(columns), g.rows.edges, call.Memory
	if rows == nil && !g.request.Varying {
		return nil, errMergedCalls
	} else if rows == nil {
		return nil, fmt.Errorf("%w, since they decide what is read", errVaryingColumns)
	}
	if columns.Adjacency && g.rows.rows > 0 {
		if columns, err = g.rows.storedColumns(call.Mapping); err != nil {
			return nil, err
		}
	}
	if g.built[rows] == nil {
		g.built[rows] = parallel.Start(func(ctx context.Context) (*reuse.Entry, error) {
			if rows.err != nil {
				return nil, rows.err
			}
			// The spanner can take the place of the rows, of two vertices each.
			defer memory.Recycle(8 * int64(count))
			return rows.loader.Reuse(ctx, g.host.Workers, &g.db.store, budget)
		})
	}
	building := g.built[rows]
	return &view{rowsRead: func() int { return g.rows.rows }, snapshot: parallel.Start(func(context.Context) (*sqlfunc.Snapshot, error) {
		built, err := building.Result()
		if err == nil {
			columns.Counts, err = rows.loader.Counts()
		}
		switch {
		case err != nil || !g.request.Varying:
		case oracle.Footprint(count, built.Graph.Order(), columns.Weighted) > budget:
			err = oracle.ErrBudget
		case !columns.ExactIDs:
			err = new(edgelist.Lookalikes).AddAll(built.Graph)
		}
		if err != nil {
			return nil, err
		}
		return sqlfunc.Loaded(built.Graph, budget, g.host).Of(columns).Reusing(built), nil
	})}, nil
}

// snapshot waits for the graph for a call.
func (g *graph) snapshot(call *sqlfunc.Call) (*view, *sqlfunc.Snapshot, error) {
	v, err := g.view(call)
	if err != nil {
		return nil, nil, err
	}
	snapshot, err := v.snapshot.Await(g.watch.interrupted)
	return v, snapshot, err
}

func (g *graph) stop() {
	g.mu.Lock()
	defer g.mu.Unlock()
	if g.rows.maker != nil {
		g.stopMaking()
	}
	for _, check := range g.checks {
		check.Cancel()
	}
	for _, building := range g.built {
		building.Cancel()
	}
	views := g.views
	g.views = map[viewKey]*view{}
	go func() {
		for _, v := range views {
			if snapshot, err := v.snapshot.Result(); err == nil {
				if snapshot.Stop(); snapshot.Graph() != nil {
					memory.Freed(snapshot.Graph().Bytes())
				}
			}
		}
	}()
}

// moment is how long one call of sqlspanner_ready waits. Python looks for Ctrl-C after dozens of them.
const moment = 5 * time.Millisecond

// ready(ticket, constant stretch, constant seed, kept ticket) tells whether the long work for a call is done,
// as far as its constant arguments say what that is.
func (c *invocation) ready() error {
	deadline, done := time.Now().Add(moment), true
	for row := range c.out.size {
		g, err := graphOf(c.in[0].value(row))
		if err != nil {
			return err
		}
		c.function = g.request.Function
		if g.rows.maker != nil {
			job, err := g.making()
			if err != nil {
				return err
			}
			elements[bool](c.out)[row] = job.Done(time.Until(deadline))
			continue
		}
		call := g.request.call
		stretch, chosen := constantIn(c.in[1].value(row))
		seed, seeded := constantIn(c.in[2].value(row))
		if chosen = chosen && seeded && !g.request.Varying; chosen {
			if err := call.Choose(stretch, seed); err != nil {
				return err
			}
		}
		// Rows take turns, or many spanners at once could push each other out of the cache for ever.
		if done {
			if done, err = g.ready(&call, chosen, c.in[3].value(row), deadline); err != nil {
				return overBudget(&call, err)
			}
		}
		elements[bool](c.out)[row] = done
	}
	return nil
}

// builtBy returns the snapshot for the request's own options, or nil if it is not there by the deadline.
func (g *graph) builtBy(deadline time.Time) (*sqlfunc.Snapshot, error) {
	v, err := g.view(&g.request.call)
	if err != nil || !v.snapshot.Done(time.Until(deadline)) {
		return nil, err
	}
	return v.snapshot.Result()
}

func (g *graph) ready(call *sqlfunc.Call, chosen bool, keptTicket value, deadline time.Time) (bool, error) {
	if g.request.Varying {
		return true, nil
	}
	snapshot, err := g.builtBy(deadline)
	if snapshot == nil || !chosen {
		return snapshot != nil, err
	}
	if !call.Takes("kept") {
		return snapshot.Prepared(call, time.Until(deadline))
	}
	keptGraph, err := graphOf(keptTicket)
	if err != nil {
		return false, err
	}
	kept, err := keptGraph.builtBy(deadline)
	if kept == nil {
		return false, err
	}
	return g.check(keptGraph, call, snapshot, kept).Done(time.Until(deadline)), nil
}

// check returns the work of spanner_check on a pair of graphs, which it starts if need be.
func (g *graph) check(keptGraph *graph, call *sqlfunc.Call, snapshot, kept *sqlfunc.Snapshot) *parallel.Job[string] {
	// An empty graph outlasts a run of its statement, and must not keep the other alive.
	owner := keptGraph
	if keptGraph.rows.rows == 0 {
		owner = g
	}
	owner.mu.Lock()
	defer owner.mu.Unlock()
	key := checkKey{snapshot, kept, call.Params.Stretch}
	if owner.checks[key] == nil {
		owner.checks[key] = snapshot.Check(call, kept)
	}
	return owner.checks[key]
}
