package duckdb

// #include "glue.h"
import "C"

import (
	"math"
	"runtime/cgo"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/sqlspanner/sqlspanner/internal/helpers/parallel"
	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/core"
	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/reuse"
)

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
			g.(*source).stop()
		}
		return ticket <= last
	})
}

// hold(interrupt test, collected, request, threads, note, besides) starts to build a graph, and returns its ticket.
func (c *invocation) hold() error {
	h := holderOf(C.uintptr_t(uintptr(C.dk_scalar_function_get_bind_data(c.info))))
	h.mu.Lock()
	defer h.mu.Unlock()
	h.watch.restart()
	for row := range c.out.size {
		request, err := parseRequest(c.in[2].value(row))
		if err != nil {
			return err
		}
		c.function = request.Function
		g := &source{
			request: request, watch: h.watch, db: c.db, file: locationIn(c.in[5], row), others: optionTablesIn(c.in[5], row, &request.call),
			host:  core.Host{Workers: int(min(max(c.in[3].value(row).Int, 1), 256)), Interrupted: h.watch.interrupted, ShortWaits: true},
			built: map[*load]*parallel.Job[*reuse.Entry]{}, views: map[viewKey]*view{},
		}
		ticket := c.in[1].value(row).Int
		if ticket != 0 {
			err = h.holdRows(ticket, g)
		} else {
			ticket, err = h.holdOnce(g)
		}
		if err != nil {
			return err
		}
		elements[int64](c.out)[row] = ticket
	}
	return nil
}

// optionTablesIn returns the tickets of the tables that a call's options name.
func optionTablesIn(besides *vector, row int, call *core.Call) (tickets []int64) {
	fields, _ := besides.fields()
	for i, field := range fields {
		if call.NamedByOption(field) {
			tickets = append(tickets, besides.field(i).value(row).Int)
		}
	}
	return tickets
}

func (h *holder) add(ticket int64, g *source) {
	graphs.Store(ticket, g)
	h.tickets = append(h.tickets, ticket)
}

// holdRows holds the graph of a finished aggregate.
func (h *holder) holdRows(ticket int64, g *source) error {
	if !h.claim(ticket, g) {
		// The optimiser may have copied the call or given its rows to another, and that one has come first.
		_, err := graphOf(value{Int: ticket})
		return err
	}
	// An aggregate has read all its rows before it gives any result. So tickets from before then
	// belong to an earlier run of a prepared statement, or round of a recursive CTE, which is over.
	h.releaseUpTo(g.rows.began)
	return nil
}

// claiming is held while a ticket is on its way from finished to graphs, so that no call finds it in neither.
var claiming sync.Mutex

// claim gives g the rows of a ticket and holds it, unless another call has taken them.
func (h *holder) claim(ticket int64, g *source) bool {
	claiming.Lock()
	defer claiming.Unlock()
	found, ok := finished.LoadAndDelete(ticket)
	if ok {
		g.rows = found.(*collection)
		g.rows.expiry.Stop()
		h.add(ticket, g)
	}
	return ok
}

// holdOnce holds the graph of an empty or a probed table, unless an earlier run has left one like it.
func (h *holder) holdOnce(g *source) (ticket int64, err error) {
	if g.rows, err = newCollection(g.request, &scanUsage{}); err != nil {
		return 0, err
	}
	// With options that vary, whether a file will be probed is not known yet.
	reusable := g.file == location{} || !g.request.Varying
	probed := func(g *source) (file *probedFile, err error) {
		if !g.request.call.Probe {
			return nil, nil
		}
		v, err := g.view(&g.request.call)
		if err != nil {
			return nil, err
		}
		return v.probed, nil
	}
	file, err := probed(g)
	if err != nil {
		return 0, err
	}
	for _, ticket := range h.tickets {
		old, _ := graphOf(value{Int: ticket})
		if oldFile, _ := probed(old); reusable && old.rows.rows == 0 && oldFile == file && old.file == g.file && slices.Equal(old.others, g.others) {
			return ticket, nil
		}
	}
	ticket = tickets.Add(1)
	h.add(ticket, g)
	return ticket, nil
}

func graphOf(ticket value) (*source, error) {
	if g, ok := graphs.Load(ticket.Int); ok {
		return g.(*source), nil
	}
	return nil, errInternal
}
