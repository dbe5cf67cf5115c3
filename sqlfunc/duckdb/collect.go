package duckdb

// #include "glue.h"
import "C"

import (
	"errors"
	"runtime/cgo"
	"runtime/debug"
	"strings"
	"sync"
	"sync/atomic"
	"time"
	"unsafe"

	"github.com/sqlspanner/sqlspanner/internal/parallel"
	"github.com/sqlspanner/sqlspanner/oracle"
	"github.com/sqlspanner/sqlspanner/sqlfunc"
)

// collection is the state of the aggregate sqlspanner_collect(request, row): the rows that one thread has read.
type collection struct {
	call    sqlfunc.Call
	columns sqlfunc.Columns
	loader  *sqlfunc.Loader
	rows    int
	scan    string // the request
	began   int64  // the last ticket at that time
	expiry  *time.Timer

	integers [2][]int64
	values   [3][]value
	ends     []oracle.ID
}

// scanUsage is the memory of a scan, whose threads share a budget.
type scanUsage struct {
	bytes       atomic.Int64
	collections int
}

var (
	scansMu sync.Mutex
	scans   = map[string]*scanUsage{}
)

const probeAdvice = "ask about single edges of a read-only database with the option probe=true"

func newCollection(request value, row *vector) (*collection, error) {
	call, err := parseRequest(request)
	c := &collection{call: call, scan: strings.Clone(request.Bytes), began: tickets.Load()}
	if err != nil {
		return c, err
	}
	names, _ := row.fields()
	if c.columns, err = sqlfunc.FindColumns("the table", userColumns(names), false); err != nil {
		return c, err
	}
	if call.Params.Weighted && c.columns.Weight < 0 {
		return c, errors.New("the table has no weight column, which weighted=true needs. " +
			"Pass a view as the table instead: CREATE VIEW g AS SELECT *, <column> AS weight FROM <table>")
	}
	scansMu.Lock()
	defer scansMu.Unlock()
	if scans[c.scan] == nil {
		scans[c.scan] = &scanUsage{}
	}
	scans[c.scan].collections++
	c.loader = sqlfunc.NewLoader(names[c.columns.Src], names[c.columns.Dst], call.Params.Weighted, call.Memory, &scans[c.scan].bytes)
	return c, nil
}

func (c *collection) add(row *vector, from, to int) error {
	c.rows += to - from
	src, dst := row.field(c.columns.Src), row.field(c.columns.Dst)
	var weights []value
	if c.call.Params.Weighted {
		weights = row.field(c.columns.Weight).values(from, to, &c.values[2])
	} else if src.allText() && dst.allText() {
		ends := resized(&c.ends, 2*(to-from))
		defer clear(ends)
		src.textIDs(from, ends, 2)
		dst.textIDs(from, ends[1:], 2)
		return c.loader.AddIDs(ends)
	} else if to-from > 16 {
		if us, vs := src.ints(&c.integers[0]), dst.ints(&c.integers[1]); us != nil && vs != nil {
			return c.loader.AddInts(us[from:to], vs[from:to])
		}
	}
	return c.loader.Add(src.values(from, to, &c.values[0]), dst.values(from, to, &c.values[1]), weights)
}

func stateOf(state *C.uintptr_t) *collection { return cgo.Handle(*state).Value().(*collection) }

// take empties a state.
func take(state *C.uintptr_t) *collection {
	c := stateOf(state)
	cgo.Handle(*state).Delete()
	*state = 0
	scansMu.Lock()
	defer scansMu.Unlock()
	if scans[c.scan].collections--; scans[c.scan].collections == 0 {
		delete(scans, c.scan)
	}
	return c
}

//export duckdbCollect
func duckdbCollect(info, input C.dk_handle, states **C.uintptr_t) {
	c := &collection{}
	err := func() (err error) {
		defer parallel.Recover(&err)
		// Called as a window function, which no macro does, the aggregate gets stray pointers from DuckDB 1.5.
		defer debug.SetPanicOnFault(debug.SetPanicOnFault(true))
		in := vectorsOf(input)
		// The aggregate has groups only where the options, or the table itself, depend on an outer row.
		all := unsafe.Slice(states, in[0].size)
		for from, to := 0, 0; from < len(all); from = to {
			for to < len(all) && all[to] == all[from] {
				to++
			}
			if all[from] == nil || unsafe.Slice(all[from], 2)[1] != C.STATE_MARK {
				return errInternal
			}
			if *all[from] == 0 {
				if c, err = newCollection(in[0].value(from), in[1]); err != nil {
					return err
				}
				*all[from] = C.uintptr_t(cgo.NewHandle(c))
			}
			c = stateOf(all[from])
			if err := c.add(in[1], from, to); err != nil {
				return err
			}
		}
		return nil
	}()
	if err != nil {
		C.dk_aggregate_function_set_error(info, cText(sqlfunc.ErrorText(c.call.Name, overBudget(&c.call, err))))
	}
}

func overBudget(call *sqlfunc.Call, err error) error {
	if call.Local() && !call.Probe {
		return call.OverBudget(err, probeAdvice)
	}
	return call.OverBudget(err, "")
}

//export duckdbCombine
func duckdbCombine(source, target *C.uintptr_t) {
	switch {
	case *source == 0:
	case *target == 0:
		*source, *target = 0, *source
	default:
		from, to := take(source), stateOf(target)
		to.loader.Merge(from.loader)
		to.rows += from.rows
	}
}

//export duckdbDiscard
func duckdbDiscard(state *C.uintptr_t) { take(state).loader.Discard() }

// finished holds collections from the aggregate's end, when DuckDB destroys its state, until
// sqlspanner_hold claims them in the next operator.
var finished sync.Map

// unclaimedLife bounds the stay of a collection whose statement failed between those two.
const unclaimedLife = time.Minute

//export duckdbFinish
func duckdbFinish(state *C.uintptr_t) C.int64_t {
	if *state == 0 {
		return 0
	}
	ticket, c := tickets.Add(1), take(state)
	c.expiry = time.AfterFunc(unclaimedLife, func() { finished.Delete(ticket) })
	finished.Store(ticket, c)
	return C.int64_t(ticket)
}
