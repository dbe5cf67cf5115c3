package duckdb

import (
	"errors"
	"slices"

	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/core"
)

// The native function behind a macro takes the tickets of its tables, the options, the settings, and then the vertices.

// run is a range of rows that share their tables, options and settings: nearly always a whole chunk.
type run struct {
	from, to int
	core.Input
}

// vertices returns the arguments that are vertices.
func (c *invocation) vertices() []*vector {
	return c.in[2+len(c.serves.Settings):][:c.serves.Vertices]
}

// settings returns the arguments that are settings.
func (c *invocation) settings() []*vector { return c.in[2:][:len(c.serves.Settings)] }

// tickets returns a vector for each table. Several come as one struct.
func (c *invocation) tickets() ([]*vector, error) {
	count := len(argumentRoles(c.serves))
	if count == 1 {
		return c.in[:1:1], nil
	}
	if fields, _ := c.in[0].fields(); len(fields) != count {
		return nil, errInternal
	}
	tickets := make([]*vector, count)
	for i := range tickets {
		tickets[i] = c.in[0].field(i)
	}
	return tickets, nil
}

func (c *invocation) eachRun(answer func(r *run) error) error {
	tickets, err := c.tickets()
	if err != nil {
		return err
	}
	options, settings := c.in[1], c.settings()
	shared := append(append(tickets, options), settings...)
	ends := make([]int, len(shared))
	for r := (run{}); r.to < c.out.size; {
		r.from, r.to = r.to, c.out.size
		for i, v := range shared {
			if ends[i] <= r.from {
				ends[i] = v.runEnd(r.from, c.out.size)
			}
			r.to = min(r.to, ends[i])
		}
		tables, err := tablesAt(tickets, r.from)
		if err != nil {
			return err
		}
		if c.function = tables[0].request.Function; c.function != c.serves.Name {
			return errInternal
		}
		call, err := tables[0].request.callWith(options.value(r.from))
		if err != nil {
			return err
		}
		if err = call.Set(valuesAt(settings, r.from)); err != nil {
			return err
		}
		if err = tables[0].watch.interrupted(); err != nil {
			return err
		}
		if r.Input, _, err = tables.input(&call, nil); err == nil {
			err = answer(&r)
		}
		if err != nil {
			return overBudget(&call, tables[0].request, err)
		}
	}
	return nil
}

func valuesAt(vectors []*vector, row int) []value {
	values := make([]value, len(vectors))
	for i, v := range vectors {
		values[i] = v.value(row)
	}
	return values
}

// tables are those of a call. The first has the edges.
type tables []*source

func tablesAt(tickets []*vector, row int) (all tables, err error) {
	all = make(tables, len(tickets))
	for i := 0; i < len(all) && err == nil; i++ {
		all[i], err = graphOf(tickets[i].value(row))
	}
	for i := 0; err == nil && i < len(all[0].others); i++ {
		all = append(all, nil)
		all[len(all)-1], err = graphOf(value{Int: all[0].others[i]})
	}
	return all, err
}

// input starts to build the tables' graphs, and waits for them. If isBuilt is given, it may say not to wait, and ready is then false.
func (all tables) input(call *core.Call, isBuilt func(*view) bool) (in core.Input, ready bool, err error) {
	roles := call.Roles()
	in = core.Input{Call: call, Snapshots: make([]*core.Snapshot, len(roles)), Work: &all[0].work}
	switch named := len(call.OptionTables()); {
	case named > 0 && all[0].request.Varying:
		return in, false, errors.New("in DuckDB, options that name a table must be a constant or a parameter")
	case named != len(all[0].others):
		return in, false, errInternal
	}
	for _, g := range all {
		i := slices.Index(roles, g.request.Role)
		if i < 0 {
			return in, false, errInternal
		}
		table, _ := call.Table(g.request.Role, value{})
		own := *call
		own.Mapping = table.Mapping
		v, err := g.view(&own)
		if err != nil || isBuilt != nil && !isBuilt(v) {
			return in, false, err
		}
		if in.Snapshots[i], err = v.snapshot.Await(g.watch.interrupted); err != nil {
			return in, false, err
		}
		if i == 0 {
			in.RowsRead = v.rowsRead
		}
		// An empty table outlasts a run of its statement, and must not keep the others alive.
		if g.rows.rows > 0 {
			in.Work = &g.work
		}
	}
	return in, true, nil
}
