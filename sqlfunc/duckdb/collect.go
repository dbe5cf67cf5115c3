package duckdb

// #include "glue.h"
import "C"

import (
	"cmp"
	"runtime/cgo"
	"runtime/debug"
	"sync"
	"sync/atomic"
	"time"
	"unsafe"

	"github.com/sqlspanner/sqlspanner/internal/memory"
	"github.com/sqlspanner/sqlspanner/internal/parallel"
	"github.com/sqlspanner/sqlspanner/oracle"
	"github.com/sqlspanner/sqlspanner/sqlfunc"
	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/edgelist"
)

// collection is the state of the aggregate sqlspanner_collect(request, edge): the rows that one thread has read.
type collection struct {
	request *tableRequest
	// If the options vary by row, the table is loaded without its weights, and with them if it has any.
	loads  []*load
	rows   int
	began  int64 // the last ticket when the first row came
	expiry *time.Timer

	integers [2][]int64
	values   [3][]value
	ends     []oracle.ID
}

// load is the rows of a collection as one graph has them.
type load struct {
	columns edgelist.Columns
	loader  *sqlfunc.Loader
	err     error // kept until a call wants this graph
}

// scanUsage is the memory of a scan, whose threads share a budget.
type scanUsage struct {
	bytes       atomic.Int64
	collections int
}

var (
	scansMu sync.Mutex
	scans   = map[int64]*scanUsage{}
)

const probeAdvice = "ask about single edges of a read-only database with the option probe=true"

func newCollection(r *tableRequest, used *atomic.Int64) (*collection, error) {
	c := &collection{request: r, began: tickets.Load()}
	columns, err := r.columns(r.call.Mapping)
	if err != nil {
		return nil, err
	}
	budget := r.call.Memory
	if r.Varying {
		// Each row's own options are checked against the graph that is built.
		budget, columns.ExactIDs = memory.MaxBudget(), true
	}
	c.loads = []*load{{columns: columns, loader: sqlfunc.LoaderOf(columns, budget, used)}}
	if r.Varying && columns.Weight >= 0 {
		columns.Weighted = true
		c.loads = append(c.loads, &load{columns: columns, loader: sqlfunc.LoaderOf(columns, budget, used)})
	}
	return c, nil
}

// startCollection returns a collection that shares its budget with those of the scan's other threads.
func startCollection(r *tableRequest) (*collection, error) {
	scansMu.Lock()
	defer scansMu.Unlock()
	usage := cmp.Or(scans[r.Serial], &scanUsage{})
	c, err := newCollection(r, &usage.bytes)
	if err == nil {
		scans[r.Serial] = usage
		usage.collections++
	}
	return c, err
}

// loadOf returns the load that has read these columns, or nil.
func (c *collection) loadOf(wanted edgelist.Columns) *load {
	for _, l := range c.loads {
		if has := l.columns; has.Src == wanted.Src && has.Dst == wanted.Dst && has.Directed == wanted.Directed && has.Weighted == wanted.Weighted &&
			(!has.Weighted || has.Weight == wanted.Weight && has.Similarity == wanted.Similarity) {
			return l
		}
	}
	return nil
}

func (c *collection) add(row *vector, from, to int) error {
	c.rows += to - from
	for _, l := range c.loads {
		if l.err != nil {
			continue
		}
		if l.err = c.addTo(l, row, from, to); l.err != nil && !c.request.Varying {
			return l.err
		} else if l.err != nil {
			l.loader.Discard()
		}
	}
	return nil
}

func (c *collection) addTo(l *load, row *vector, from, to int) error {
	src, dst := row.field(0), row.field(1)
	var weights []value
	if l.columns.Weighted {
		weights = row.field(2).values(from, to, &c.values[2])
	} else if src.allText() && dst.allText() {
		ends := resized(&c.ends, 2*(to-from))
		defer clear(ends)
		src.textIDs(from, ends, 2)
		dst.textIDs(from, ends[1:], 2)
		return l.loader.AddIDs(ends)
	} else if to-from > 16 {
		if us, vs := src.ints(&c.integers[0]), dst.ints(&c.integers[1]); us != nil && vs != nil {
			return l.loader.AddInts(us[from:to], vs[from:to])
		}
	}
	return l.loader.Add(src.values(from, to, &c.values[0]), dst.values(from, to, &c.values[1]), weights)
}

func stateOf(state *C.uintptr_t) *collection { return cgo.Handle(*state).Value().(*collection) }

// take empties a state.
func take(state *C.uintptr_t) *collection {
	c := stateOf(state)
	cgo.Handle(*state).Delete()
	*state = 0
	scansMu.Lock()
	defer scansMu.Unlock()
	if serial := c.request.Serial; scans[serial].collections == 1 {
		delete(scans, serial)
	} else {
		scans[serial].collections--
	}
	return c
}

//export duckdbCollect
func duckdbCollect(info, input C.dk_handle, states **C.uintptr_t) {
	request := &tableRequest{}
	err := func() (err error) {
		defer parallel.Recover(&err)
		// Called as a window function, which no macro does, the aggregate gets stray pointers from DuckDB 1.5.
		defer debug.SetPanicOnFault(debug.SetPanicOnFault(true))
		in := vectorsOf(input)
		if fields, _ := in[1].fields(); len(fields) != 3 {
			return errInternal
		}
		// The aggregate has groups only where the call depends on an outer row.
		all := unsafe.Slice(states, in[0].size)
		for from, to := 0, 0; from < len(all); from = to {
			for to < len(all) && all[to] == all[from] {
				to++
			}
			if all[from] == nil || unsafe.Slice(all[from], 2)[1] != C.STATE_MARK {
				return errInternal
			}
			if *all[from] == 0 {
				if request, err = parseRequest(in[0].value(from)); err != nil {
					return err
				}
				c, err := startCollection(request)
				if err != nil {
					return err
				}
				*all[from] = C.uintptr_t(cgo.NewHandle(c))
			}
			c := stateOf(all[from])
			request = c.request
			if err := c.add(in[1], from, to); err != nil {
				return err
			}
		}
		return nil
	}()
	if err != nil {
		C.dk_aggregate_function_set_error(info, cText(sqlfunc.ErrorText(request.Function, overBudget(&request.call, err))))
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
		for i, l := range to.loads {
			l.loader.Merge(from.loads[i].loader)
			l.err = cmp.Or(l.err, from.loads[i].err)
		}
		to.rows += from.rows
	}
}

//export duckdbDiscard
func duckdbDiscard(state *C.uintptr_t) {
	for _, l := range take(state).loads {
		l.loader.Discard()
	}
}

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
