package duckdb

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"time"

	"github.com/sqlspanner/sqlspanner/internal/graph"
	"github.com/sqlspanner/sqlspanner/internal/helpers/memory"
	"github.com/sqlspanner/sqlspanner/internal/helpers/parallel"
	"github.com/sqlspanner/sqlspanner/internal/helpers/progress"
	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/adjacency"
	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/core"
	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/edgelist"
	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/reuse"
)

// source is a table as one call in one run of a statement sees it. SQL passes it around as a ticket.
type source struct {
	request *tableRequest
	rows    *collection
	host    core.Host
	watch   *watch
	db      *database
	file    location
	others  []int64 // the tickets of the tables that the options name

	work core.Work

	mu    sync.Mutex
	built map[*load]*parallel.Job[*reuse.Entry]
	views map[viewKey]*view
	made  *parallel.Job[*adjacency.Made]
}

// view is the graph under one call's options. There are several only if those vary by row.
type view struct {
	snapshot *parallel.Job[*core.Snapshot]
	rowsRead func() int
	probed   *probedFile
}

type viewKey struct {
	mapping edgelist.Mapping
	said    edgelist.Said
	budget  int64
	probe   bool
}

// view returns the graph for a call, and starts to build it if need be.
func (g *source) view(call *core.Call) (v *view, err error) {
	g.mu.Lock()
	defer g.mu.Unlock()
	key := viewKey{call.Mapping, call.Said, call.Memory, call.Probe}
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

func (g *source) load(call *core.Call) (*view, error) {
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
	if err := columns.CheckSaid(call.Said); err != nil {
		return nil, err
	}
	if g.built[rows] == nil {
		g.built[rows] = parallel.Start(func(ctx context.Context) (*reuse.Entry, error) {
			if rows.err != nil {
				return nil, rows.err
			}
			_, end := progress.Begin(ctx, g.host.Watcher, "reading")
			defer end()
			// The spanner can take the place of the rows, of two vertices each.
			defer memory.Recycle(8 * int64(count))
			return rows.loader.Reuse(ctx, g.host.Workers, &g.db.store, budget)
		})
	}
	building := g.built[rows]
	return &view{rowsRead: func() int { return g.rows.rows }, snapshot: parallel.Start(func(context.Context) (*core.Snapshot, error) {
		built, err := building.Result()
		if err == nil {
			columns.Counts, err = rows.loader.Counts()
		}
		switch {
		case err != nil || !g.request.Varying:
		case graph.Footprint(count, built.Graph.Order(), columns.Weighted) > budget:
			err = graph.ErrBudget
		default:
			err = columns.CheckGraph(built.Graph)
		}
		if err != nil {
			return nil, err
		}
		return core.Loaded(built.Graph, budget, g.host).Of(columns).Reusing(built), nil
	})}, nil
}

func (g *source) stop() {
	g.mu.Lock()
	defer g.mu.Unlock()
	if g.rows.maker != nil {
		g.stopMaking()
	}
	g.work.Cancel()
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

// moment is how long one call of sqlspanner_ready waits.
const moment = 5 * time.Millisecond

// ready(tickets..., constant settings...) tells whether the long work for a call is done, as far as its
// constant arguments say what that is.
func (c *invocation) ready() error {
	deadline, done := time.Now().Add(moment), true
	for row := range c.out.size {
		if len(c.in) == 0 {
			return errInternal
		}
		first, err := graphOf(c.in[0].value(row))
		if err != nil {
			return err
		}
		c.function = first.request.Function
		if err := first.watch.interrupted(); err != nil {
			// Python's client may keep the plan until its next statement.
			first.stop()
			return err
		}
		call := first.request.call
		roles := min(len(argumentRoles(call.Function)), len(c.in))
		all, err := tablesAt(c.in[:roles], row)
		if err != nil {
			return err
		}
		settings, known := knownSettings(&call, valuesAt(c.in[roles:], row))
		if known = known && !first.request.Varying; known {
			if err := call.Set(settings); err != nil {
				return err
			}
		}
		// Rows take turns, or many spanners at once could push each other out of the cache for ever.
		if done {
			if done, err = all.ready(&call, known, deadline); err != nil {
				return overBudget(&call, first.request, err)
			}
		}
		elements[bool](c.out)[row] = done
	}
	return nil
}

// knownSettings returns a call's settings, with 0 for those that its long work does not depend on.
func knownSettings(call *core.Call, constants []value) (settings []value, known bool) {
	for _, name := range call.Settings {
		setting := value{Kind: core.Integer}
		if call.PreparesBy(name) {
			if len(constants) == 0 {
				return nil, false
			}
			if setting, known = constantIn(constants[0]); !known {
				return nil, false
			}
			constants = constants[1:]
		}
		settings = append(settings, setting)
	}
	return settings, true
}

func (all tables) ready(call *core.Call, settingsKnown bool, deadline time.Time) (bool, error) {
	if first := all[0]; first.rows.maker != nil {
		job, err := first.making()
		return err == nil && job.Done(time.Until(deadline)), err
	} else if first.request.Varying {
		return true, nil
	}
	in, built, err := all.input(call, func(v *view) bool { return v.snapshot.Done(time.Until(deadline)) })
	if !built || !settingsKnown {
		return built, err
	}
	return in.Prepare(time.Until(deadline))
}
