package duckdb

// #include "glue.h"
import "C"

import (
	"context"
	"encoding/json"
	"errors"
	"strings"

	"github.com/sqlspanner/sqlspanner/internal/helpers/parallel"
	"github.com/sqlspanner/sqlspanner/internal/helpers/progress"
	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/adjacency"
	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/core"
	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/extsort"
)

// These functions serve spanner_adjacency.

// mostSortBytes is as much memory as makes the sorting any faster.
const mostSortBytes = 256 << 20

// spilling(request, temp_directory, memory_limit, threads) is the request with its Room and Threads.
func (c *invocation) spilling() error {
	return c.eachRequest(func(row int, r *tableRequest) error {
		switch {
		case r.Varying:
			return errors.New("options must be a constant or a parameter")
		case r.call.Probe:
			return errWholeTable
		}
		bytes := min(r.call.Memory/2, mostSortBytes)
		if limit, err := r.parse(value{Kind: core.Text, Bytes: "memory=" + c.in[2].value(row).Bytes}); err == nil {
			bytes = min(bytes, limit.Memory/4)
		}
		r.Room = extsort.Room{Bytes: int(bytes), Folder: strings.Clone(c.in[1].value(row).Bytes)}
		r.Threads = int(max(c.in[3].value(row).Int, 1))
		text, err := json.Marshal(r)
		c.out.setText(row, string(text))
		return err
	})
}

// making returns the work on the table, which it starts if need be.
func (g *source) making() (*parallel.Job[*adjacency.Made], error) {
	g.mu.Lock()
	defer g.mu.Unlock()
	if g.rows.maker == nil {
		return nil, errInternal
	}
	if _, err := g.rows.loads[0].loader.Counts(); err != nil {
		return nil, err
	}
	if g.made == nil {
		g.made = parallel.Start(progress.Task(g.host.Watcher, "sorting", g.rows.maker.Make))
	}
	return g.made, nil
}

// stopMaking frees the scratch files. The caller holds g.mu.
func (g *source) stopMaking() {
	job := g.made
	if job == nil {
		g.rows.discard()
		return
	}
	job.Cancel()
	go func() {
		if made, err := job.Result(); err == nil {
			made.Close()
		}
	}()
}

// eachMade calls visit for each row, whose first argument is a ticket.
func (c *invocation) eachMade(visit func(row int, made *adjacency.Made) error) error {
	for row := 0; row < c.out.size; {
		g, err := graphOf(c.in[0].value(row))
		if err != nil {
			return err
		}
		c.function = g.request.Function
		job, err := g.making()
		if err != nil {
			return err
		}
		made, err := job.Await(g.watch.interrupted)
		for end := c.in[0].runEnd(row, c.out.size); row < end && err == nil; row++ {
			err = visit(row, made)
		}
		if errors.Is(err, context.Canceled) {
			return core.ErrInterrupted
		} else if err != nil {
			return overBudget(&g.request.call, g.request, err)
		}
	}
	return nil
}

// adjacencyParts(ticket) is the number of parts of the table.
func (c *invocation) adjacencyParts() error {
	return c.eachMade(func(row int, made *adjacency.Made) error {
		elements[int64](c.out)[row] = int64(made.Parts())
		return nil
	})
}

// adjacencyRows(ticket, part) lists the rows in one part.
func (c *invocation) adjacencyRows() error {
	var rows []adjacency.NewRow
	lengths, texts := make([]int, c.out.size), make([]string, c.out.size)
	err := c.eachMade(func(row int, made *adjacency.Made) (err error) {
		part, before := c.in[1].value(row).Int, len(rows)
		if part < 0 || part >= int64(made.Parts()) {
			return errInternal
		}
		rows, err = made.AppendPart(rows, int(part))
		lengths[row], texts[row] = len(rows)-before, made.Graph.Text()
		return err
	})
	if err != nil {
		return err
	}
	list, err := c.out.growLists(c.out.setLists(lengths))
	if err != nil {
		return err
	}
	vertices, degrees, neighbors, graphs := list.field(0), list.field(1), list.field(2), list.field(3)
	at := 0
	for row, length := range lengths {
		for end := at + length; at < end; at++ {
			vertices.setText(at, castable(rows[at].Vertex))
			elements[int64](degrees)[at] = int64(rows[at].Degree)
			graphs.setText(at, texts[row])
		}
	}
	for tier := range adjacency.TierNames {
		blobs := neighbors.field(tier)
		for i := range rows {
			if blob := rows[i].Tiers[tier]; blob == "" {
				blobs.setNull(i)
			} else {
				blobs.setText(i, blob)
			}
		}
	}
	return nil
}

func adjacencyRowType() C.dk_handle {
	tiers := make([]func() C.dk_handle, len(adjacency.TierNames))
	for i := range tiers {
		tiers[i] = plain(typeBlob)
	}
	return structOf([]string{"vertex", "degree", "neighbors", "graph"},
		plain(typeVarchar), plain(typeBigint), structOf(adjacency.TierNames[:], tiers...), plain(typeVarchar))()
}
