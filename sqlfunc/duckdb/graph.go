package duckdb

// #include "glue.h"
import "C"

import (
	"context"
	"runtime/cgo"
	"sync"
	"sync/atomic"
	"time"

	"github.com/sqlspanner/sqlspanner/internal/memory"
	"github.com/sqlspanner/sqlspanner/internal/parallel"
	"github.com/sqlspanner/sqlspanner/sqlfunc"
)

// graph is a table as one call in one run of a statement sees it. SQL passes it around as a ticket.
type graph struct {
	call     sqlfunc.Call
	snapshot *parallel.Job[*sqlfunc.Snapshot]
	rowsRead func() int

	mu     sync.Mutex
	checks map[float64]*parallel.Job[string] // by stretch
}

var (
	tickets atomic.Int64
	graphs  sync.Map // by ticket
)

// holder owns the graphs of one call in a statement. It is the bind data of sqlspanner_hold, and so
// lasts as long as the statement's plan, which no state of an aggregate or of a thread does.
type holder struct {
	references atomic.Int32

	mu      sync.Mutex
	query   int64 // the run that the tickets belong to; a prepared statement has many
	tickets []int64
	last    *graph
}

func holderOf(handle C.uintptr_t) *holder { return cgo.Handle(handle).Value().(*holder) }

//export duckdbNewHolder
func duckdbNewHolder() C.uintptr_t {
	h := &holder{}
	h.references.Store(1)
	return C.uintptr_t(cgo.NewHandle(h))
}

//export duckdbRetainHolder
func duckdbRetainHolder(handle C.uintptr_t) { holderOf(handle).references.Add(1) }

//export duckdbReleaseHolder
func duckdbReleaseHolder(handle C.uintptr_t) {
	if h := holderOf(handle); h.references.Add(-1) == 0 {
		h.clear()
		cgo.Handle(handle).Delete()
	}
}

func (h *holder) clear() {
	for _, ticket := range h.tickets {
		g, _ := graphs.LoadAndDelete(ticket)
		g.(*graph).stop()
	}
	h.tickets, h.last = nil, nil
}

func (g *graph) stop() {
	g.snapshot.Cancel()
	g.mu.Lock()
	for _, check := range g.checks {
		check.Cancel()
	}
	g.mu.Unlock()
	go func() {
		if snapshot, err := g.snapshot.Result(); err == nil {
			if snapshot.Stop(); snapshot.Graph() != nil {
				memory.Freed(snapshot.Graph().Bytes())
			}
		}
	}()
}

// hold(collected, request, query, threads, table, file) starts to build a graph, and returns its ticket.
func (c *invocation) hold() error {
	h := holderOf(C.uintptr_t(uintptr(C.dk_scalar_function_get_bind_data(c.info))))
	h.mu.Lock()
	defer h.mu.Unlock()
	for row := range c.out.size {
		if query := c.in[2].value(row).Int; query != h.query {
			h.clear()
			h.query = query
		}
		call, err := parseRequest(c.in[1].value(row))
		if err != nil {
			return err
		}
		c.function = call.Name
		g, host := &graph{call: call}, sqlfunc.Host{Workers: int(min(max(c.in[3].value(row).Int, 1), 256))}
		if call.Probe {
			err = g.probe(&c.db.files, c.in[4].value(row), c.in[5].value(row), host)
		} else {
			err = g.build(c.in[0].value(row), h.last, host)
		}
		if err != nil {
			return err
		}
		ticket := tickets.Add(1)
		graphs.Store(ticket, g)
		h.tickets, h.last = append(h.tickets, ticket), g
		elements[int64](c.out)[row] = ticket
	}
	return nil
}

func (g *graph) build(collected value, previous *graph, host sqlfunc.Host) error {
	rows, err := claim(collected, &g.call)
	if err != nil {
		return err
	}
	count := rows.rows
	g.rowsRead = func() int { return count }
	g.snapshot = parallel.Start(func(ctx context.Context) (*sqlfunc.Snapshot, error) {
		built, err := rows.loader.Build(ctx, host.Workers)
		if err != nil {
			return nil, err
		}
		// A recursive CTE may read the table again in each round. One copy of the graph will do.
		if previous != nil {
			if same, err := previous.snapshot.Result(); err == nil && same.Graph() != nil && same.Graph().Equal(built) {
				return same, nil
			}
		}
		return sqlfunc.Loaded(built, g.call.Memory, host), nil
	})
	return nil
}

func graphOf(ticket value) (*graph, error) {
	if g, ok := graphs.Load(ticket.Int); ok {
		return g.(*graph), nil
	}
	return nil, errInternal
}

// moment is how long one call of sqlspanner_ready waits.
const moment = 50 * time.Millisecond

// ready(ticket, stretch, seed, kept ticket) tells whether the long work for a call is done.
func (c *invocation) ready() error {
	deadline := time.Now().Add(moment)
	for row := range c.out.size {
		g, err := graphOf(c.in[0].value(row))
		if err != nil {
			return err
		}
		c.function = g.call.Name
		call := g.call
		if err := call.Choose(c.in[1].value(row), c.in[2].value(row)); err != nil {
			return err
		}
		if elements[bool](c.out)[row], err = g.ready(&call, c.in[3].value(row), deadline); err != nil {
			return overBudget(&call, err)
		}
	}
	return nil
}

// built returns the snapshot, or nil if it is not there by the deadline.
func (g *graph) built(deadline time.Time) (*sqlfunc.Snapshot, error) {
	if !g.snapshot.Done(time.Until(deadline)) {
		return nil, nil
	}
	return g.snapshot.Result()
}

func (g *graph) ready(call *sqlfunc.Call, keptTicket value, deadline time.Time) (bool, error) {
	snapshot, err := g.built(deadline)
	if snapshot == nil {
		return false, err
	}
	if call.Result != sqlfunc.CheckJSON {
		return snapshot.Prepared(call, time.Until(deadline)), nil
	}
	keptGraph, err := graphOf(keptTicket)
	if err != nil {
		return false, err
	}
	kept, err := keptGraph.built(deadline)
	if kept == nil {
		return false, err
	}
	g.mu.Lock()
	defer g.mu.Unlock()
	if g.checks == nil {
		g.checks = map[float64]*parallel.Job[string]{}
	}
	if g.checks[call.Params.Stretch] == nil {
		g.checks[call.Params.Stretch] = snapshot.Check(call, kept)
	}
	return g.checks[call.Params.Stretch].Done(time.Until(deadline)), nil
}
