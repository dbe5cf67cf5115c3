package duckdb

// #include "glue.h"
import "C"

import (
	"context"
	"math"
	"runtime/cgo"
	"slices"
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
	origin   origin
	watch    *watch

	mu     sync.Mutex
	kept   *graph
	checks map[float64]*parallel.Job[string] // by stretch
}

// origin is where a graph came from: rows that were read, a file that is probed, or neither if the table is empty.
type origin struct {
	read bool
	file *probedFile
}

var (
	tickets atomic.Int64
	graphs  sync.Map // by ticket
)

// holder owns the graphs of one call in a statement. It is the bind data of sqlspanner_hold, and so
// lasts as long as the statement's plan, which no state of an aggregate or of a thread does.
type holder struct {
	watch   *watch
	mu      sync.Mutex
	tickets []int64
}

func holderOf(handle C.uintptr_t) *holder { return cgo.Handle(handle).Value().(*holder) }

//export duckdbNewHolder
func duckdbNewHolder(info C.dk_handle) C.uintptr_t { return newHolder(newWatch(info)) }

//export duckdbCopyHolder
func duckdbCopyHolder(handle C.uintptr_t) C.uintptr_t { return newHolder(holderOf(handle).watch) }

func newHolder(w *watch) C.uintptr_t {
	w.references.Add(1)
	return C.uintptr_t(cgo.NewHandle(&holder{watch: w}))
}

//export duckdbReleaseHolder
func duckdbReleaseHolder(handle C.uintptr_t) {
	holderOf(handle).releaseUpTo(math.MaxInt64)
	holderOf(handle).watch.release()
	cgo.Handle(handle).Delete()
}

func (h *holder) releaseUpTo(last int64) {
	h.tickets = slices.DeleteFunc(h.tickets, func(ticket int64) bool {
		if ticket <= last {
			g, _ := graphs.LoadAndDelete(ticket)
			g.(*graph).stop()
		}
		return ticket <= last
	})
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

// hold(canary, collected, request, threads, table, file) starts to build a graph, and returns its ticket.
func (c *invocation) hold() error {
	h := holderOf(C.uintptr_t(uintptr(C.dk_scalar_function_get_bind_data(c.info))))
	h.mu.Lock()
	defer h.mu.Unlock()
	h.watch.restart()
	for row := range c.out.size {
		call, err := parseRequest(c.in[2].value(row))
		if err != nil {
			return err
		}
		c.function = call.Name
		g, ticket := &graph{call: call, watch: h.watch}, c.in[1].value(row).Int
		host := sqlfunc.Host{Workers: int(min(max(c.in[3].value(row).Int, 1), 256)), Interrupted: h.watch.interrupted, Impatient: true}
		switch {
		case ticket != 0:
			err = h.holdRows(ticket, g, host)
		case call.Probe:
			if err = g.probe(&c.db.files, c.in[4].value(row), c.in[5].value(row), host); err == nil {
				ticket = h.holdOnce(g)
			}
		default:
			g.build(&collection{loader: sqlfunc.NewLoader("", "", call.Params.Weighted, call.Memory, new(atomic.Int64))}, host)
			ticket = h.holdOnce(g)
		}
		if err != nil {
			return err
		}
		elements[int64](c.out)[row] = ticket
	}
	return nil
}

func (h *holder) add(ticket int64, g *graph) {
	graphs.Store(ticket, g)
	h.tickets = append(h.tickets, ticket)
}

// holdRows holds the graph of a finished aggregate.
func (h *holder) holdRows(ticket int64, g *graph, host sqlfunc.Host) error {
	found, ok := finished.LoadAndDelete(ticket)
	if !ok {
		// The optimiser may have copied the call, and the copy has come first.
		_, err := graphOf(value{Int: ticket})
		return err
	}
	rows := found.(*collection)
	rows.expiry.Stop()
	// An aggregate has read all its rows before it gives any result. So tickets from before then
	// belong to an earlier run of a prepared statement, or round of a recursive CTE, which is over.
	h.releaseUpTo(rows.began)
	g.build(rows, host)
	h.add(ticket, g)
	return nil
}

// holdOnce holds the graph of an empty or a probed table, unless an earlier run has left one like it.
func (h *holder) holdOnce(g *graph) int64 {
	for _, ticket := range h.tickets {
		old, _ := graphOf(value{Int: ticket})
		if old.origin == g.origin && old.call.Params == g.call.Params && old.call.Memory == g.call.Memory {
			return ticket
		}
	}
	ticket := tickets.Add(1)
	h.add(ticket, g)
	return ticket
}

func (g *graph) build(rows *collection, host sqlfunc.Host) {
	count := rows.rows
	g.rowsRead, g.origin.read = func() int { return count }, count > 0
	g.snapshot = parallel.Start(func(ctx context.Context) (*sqlfunc.Snapshot, error) {
		built, err := rows.loader.Build(ctx, host.Workers)
		if err != nil {
			return nil, err
		}
		// The spanner can take the place of the rows, of two vertices each.
		memory.Recycle(8 * int64(count))
		return sqlfunc.Loaded(built, g.call.Memory, host), nil
	})
}

func graphOf(ticket value) (*graph, error) {
	if g, ok := graphs.Load(ticket.Int); ok {
		return g.(*graph), nil
	}
	return nil, errInternal
}

// moment is how long one call of sqlspanner_ready waits. Python looks for Ctrl-C after dozens of them.
const moment = 5 * time.Millisecond

// ready(ticket, stretch, seed, kept ticket) tells whether the long work for a call is done.
func (c *invocation) ready() error {
	deadline, done := time.Now().Add(moment), true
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
		// Rows take turns, or many spanners at once could push each other out of the cache for ever.
		if done {
			if done, err = g.ready(&call, c.in[3].value(row), deadline); err != nil {
				return overBudget(&call, err)
			}
		}
		elements[bool](c.out)[row] = done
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
		return snapshot.Prepared(call, time.Until(deadline))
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
	if g.kept != keptGraph {
		// An empty graph outlasts a run of its statement, and the table kept may not.
		g.kept, g.checks = keptGraph, map[float64]*parallel.Job[string]{}
	}
	if g.checks[call.Params.Stretch] == nil {
		g.checks[call.Params.Stretch] = snapshot.Check(call, kept)
	}
	return g.checks[call.Params.Stretch].Done(time.Until(deadline)), nil
}
