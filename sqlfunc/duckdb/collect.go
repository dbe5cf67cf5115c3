package duckdb

// #include "glue.h"
import "C"

import (
	"cmp"
	"errors"
	"runtime/cgo"
	"runtime/debug"
	"sync"
	"sync/atomic"
	"time"
	"unsafe"

	"github.com/sqlspanner/sqlspanner/internal/graph"
	"github.com/sqlspanner/sqlspanner/internal/helpers/memory"
	"github.com/sqlspanner/sqlspanner/internal/helpers/parallel"
	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/adjacency"
	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/core"
	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/edgelist"
	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/reuse"
)

// collection is the state of the aggregate sqlspanner_collect(request, edge): the rows that one thread has read.
type collection struct {
	request *tableRequest
	// If the options vary by row, the table is loaded without its weights, and with them if it has any.
	loads  []*load
	rows   int
	edges  int   // the rows, or the edges that an adjacency table's have
	began  int64 // the last ticket when the first row came
	expiry *time.Timer
	usage  *scanUsage
	held   int64 // its part of usage.held

	stored *adjacency.Scan  // nil unless the table is an adjacency table
	maker  *adjacency.Maker // nil but for spanner_adjacency, whose one load goes there
	err    error            // from merging

	integers    [2][]int64
	values      [3][]value
	per         [][]value
	coordinates [3][]value
	ends        []graph.ID
}

// load is the rows of a collection as one graph has them.
type load struct {
	columns edgelist.Columns
	loader  *core.Loader
	err     error // kept until a call wants this graph
}

// scanUsage is the memory of a scan, whose threads share a budget.
type scanUsage struct {
	bytes       atomic.Int64 // what the rows are charged
	held        atomic.Int64 // what they take until the graph is built
	collections int
}

var (
	scansMu sync.Mutex
	scans   = map[int64]*scanUsage{}
)

const probeAdvice = "store its spanner_adjacency, and ask that about single edges with the option probe=true"

func newCollection(r *tableRequest, usage *scanUsage) (*collection, error) {
	c := &collection{request: r, began: tickets.Load(), usage: usage}
	columns, err := r.columns(r.call.Mapping)
	if err != nil {
		return nil, err
	}
	budget := r.call.Memory
	switch making := r.sorts(); {
	case making && columns.Adjacency:
		return nil, errors.New("the table is an adjacency table already; pass the table of edges")
	case making:
		c.maker = adjacency.NewMaker(columns, r.Room, r.Threads)
		c.loads = []*load{{columns: columns, loader: core.NewLoader(columns, budget, &usage.bytes).Divert(c.maker.Add)}}
		return c, nil
	case columns.Adjacency:
		c.stored = &adjacency.Scan{}
	}
	if r.Varying {
		// Each row's own options are checked against the graph that is built.
		budget, columns.ExactIDs = memory.MaxBudget(), true
	}
	c.loads = []*load{{columns: columns, loader: core.NewLoader(columns, budget, &usage.bytes).Reusing()}}
	if r.Varying && columns.Weight >= 0 {
		columns.Weighted = true
		c.loads = append(c.loads, &load{columns: columns, loader: core.NewLoader(columns, budget, &usage.bytes).Reusing()})
	}
	return c, nil
}

// startCollection returns a collection that shares its budget with those of the scan's other threads.
func startCollection(r *tableRequest) (*collection, error) {
	scansMu.Lock()
	defer scansMu.Unlock()
	usage := cmp.Or(scans[r.Serial], &scanUsage{})
	c, err := newCollection(r, usage)
	if err == nil {
		scans[r.Serial] = usage
		usage.collections++
	}
	return c, err
}

// loadOf returns the load that has read these columns, or nil.
func (c *collection) loadOf(wanted edgelist.Columns) *load {
	// Where options vary, the loads take any IDs, and each row's call looks at them afterwards.
	wanted.ExactIDs = wanted.ExactIDs || c.request.Varying
	for _, l := range c.loads {
		if l.columns.Key() == wanted.Key() {
			return l
		}
	}
	return nil
}

func (c *collection) add(row *vector, from, to int) error {
	if c.rows += to - from; c.stored != nil {
		return c.addStored(row, from, to)
	}
	c.edges += to - from
	return c.eachLoad(func(l *load) error { return c.addTo(l, row, from, to) })
}

func (c *collection) eachLoad(add func(*load) error) error {
	for _, l := range c.loads {
		if l.err != nil {
			continue
		}
		if l.err = add(l); l.err != nil && !c.request.Varying {
			return l.err
		} else if l.err != nil {
			l.loader.Discard()
		}
	}
	return nil
}

// makeRoom forgets as much of what earlier statements have left as the scan's rows take of the budget.
// It leaves the rest for now, since they may turn out to be the rows of one of those graphs.
func (c *collection) makeRoom(store *reuse.Store) {
	before := c.held
	c.held = 0
	for _, l := range c.loads {
		c.held += l.loader.Bytes()
	}
	store.Shrink(c.request.call.Memory - c.usage.held.Add(c.held-before))
}

func (c *collection) addTo(l *load, row *vector, from, to int) error {
	if l.columns.Per != nil || l.columns.Space != 0 {
		if fields, _ := row.fields(); len(fields) != 4 {
			return errInternal
		} else if err := l.loader.Label(to-from, nil, groupValues(&l.columns, row.field(3), from, to, &c.per)); err != nil {
			return err
		}
	}
	if l.columns.Space != 0 {
		var coordinates [][]value
		for i, at := range l.columns.Coordinates {
			coordinates = append(coordinates, row.field(3).field(at).values(from, to, &c.coordinates[i]))
		}
		return l.loader.AddPoints(row.field(0).values(from, to, &c.values[0]), coordinates)
	}
	src, dst := row.field(0), row.field(1)
	var us, vs []int64
	if to-from > 16 {
		us, vs = src.ints(&c.integers[0]), dst.ints(&c.integers[1])
	}
	integers := us != nil && vs != nil
	var weights []value
	if l.columns.Weighted {
		column := row.field(2)
		if integers && column.kind == typeDouble && !column.hasNulls() {
			if added, err := l.loader.AddLengths(us[from:to], vs[from:to], elements[float64](column)[from:to]); added {
				return err
			}
		}
		weights = column.values(from, to, &c.values[2])
	} else if src.allText() && dst.allText() {
		ends := resized(&c.ends, 2*(to-from))
		defer clear(ends)
		src.textIDs(from, ends, 2)
		dst.textIDs(from, ends[1:], 2)
		return l.loader.AddIDs(ends)
	} else if integers {
		return l.loader.AddInts(us[from:to], vs[from:to])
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
func duckdbCollect(db C.uintptr_t, info, input C.dk_handle, states **C.uintptr_t) {
	request := &tableRequest{}
	err := func() (err error) {
		defer parallel.Recover(&err)
		// Called as a window function, which no macro does, the aggregate gets stray pointers from DuckDB 1.5.
		defer debug.SetPanicOnFault(debug.SetPanicOnFault(true))
		in := vectorsOf(input)
		if fields, _ := in[1].fields(); len(fields) < 3 {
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
			c.makeRoom(&cgo.Handle(db).Value().(*database).store)
		}
		return nil
	}()
	if err != nil {
		C.dk_aggregate_function_set_error(info, cText(core.ErrorText(request.Function, overBudget(&request.call, request, err))))
	}
}

func overBudget(call *core.Call, r *tableRequest, err error) error {
	if r.sorts() && err == graph.ErrBudget {
		return errors.New("the edges do not fit in memory, and DuckDB has no temp_directory to sort them in; set one")
	}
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
		to.rows, to.edges, to.held = to.rows+from.rows, to.edges+from.edges, to.held+from.held
		if to.stored != nil {
			to.err = cmp.Or(to.err, from.err, to.stored.Merge(from.stored))
		} else if to.maker != nil {
			to.maker.Merge(from.maker)
		}
	}
}

//export duckdbDiscard
func duckdbDiscard(state *C.uintptr_t) {
	c := take(state)
	c.usage.held.Add(-c.held)
	c.discard()
}

func (c *collection) discard() {
	for _, l := range c.loads {
		l.loader.Discard()
	}
	if c.maker != nil {
		c.maker.Close()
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
	c.expiry = time.AfterFunc(unclaimedLife, func() {
		if _, unclaimed := finished.LoadAndDelete(ticket); unclaimed {
			c.discard()
		}
	})
	finished.Store(ticket, c)
	return C.int64_t(ticket)
}
