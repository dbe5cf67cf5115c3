package sqlite

// #include "glue.h"
import "C"

import (
	"context"
	"errors"
	"slices"
	"sync/atomic"
	"unsafe"

	"github.com/sqlspanner/sqlspanner/internal/graph"
	"github.com/sqlspanner/sqlspanner/internal/helpers/parallel"
	"github.com/sqlspanner/sqlspanner/internal/helpers/progress"
	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/core"
)

// scanned is a copy of a batch.
type scanned struct {
	cells []C.cell
	texts string
}

//export sqliteFlush
func sqliteFlush(handle unsafe.Pointer) C.int {
	if (*connection)(handle).flush() != nil {
		return 0
	}
	return 1
}

// scan reads the table on the caller's thread, while another turns the rows into a graph.
func (t *edgeTable) scan() (*graph.Graph, error) {
	conn := t.conn
	reading, end := progress.Begin(context.Background(), conn.host().Watcher, "reading")
	defer end()
	const inFlight = 4
	full, empty := make(chan scanned, inFlight), make(chan []C.cell, inFlight)
	for range inFlight {
		empty <- nil
	}
	var style spelling
	var complete atomic.Bool
	failed := make(chan struct{})
	loader, weighted := core.NewLoader(t.columns, t.budget, new(atomic.Int64)), t.columns.Weighted
	loader.KeepRows()
	job := parallel.Start(func(ctx context.Context) (*graph.Graph, error) {
		defer close(failed)
		var rows rowBuffer
		for batch := range full {
			if err := rows.feed(loader, batch, weighted, &style); err != nil {
				return nil, err
			}
			empty <- batch.cells
		}
		if !complete.Load() {
			return nil, context.Canceled
		}
		return loader.Build(ctx, conn.host().Workers)
	})

	errRejected := errors.New("the rows were rejected")
	rejected := false
	err := conn.withBatch(func(b *C.batch) error {
		outerBatch, outerFlush := conn.c.scan, conn.flush
		defer func() { conn.c.scan, conn.flush = outerBatch, outerFlush }()
		conn.c.scan, conn.flush = b, func() error {
			cells, texts := contents(b)
			t.rowsRead += int(b.count)
			progress.NoteRows(reading, int(b.count))
			b.count, b.text_length = 0, 0
			select {
			case buffer := <-empty:
				full <- scanned{append(buffer[:0], cells...), texts}
				return nil
			case <-failed:
				rejected = true
				return errRejected
			}
		}
		if _, err := conn.query("SELECT sqlspanner_scan(" + t.selection() + ")" + t.inRowOrder()); err != nil {
			return err
		}
		return conn.flush()
	})
	complete.Store(err == nil)
	close(full)
	if err != nil && !rejected {
		return nil, err
	}
	g, err := job.Await(conn.interrupted)
	if err == nil {
		t.spelling = style
		t.columns.Counts, err = loader.Counts()
	}
	return g, err
}

// rowBuffer passes batches to a loader, by a shortcut as long as rows are all integers or all text.
type rowBuffer struct {
	integers [2][]int64
	ends     []graph.ID
	values   [C.EDGE_CELLS][]value
}

func (r *rowBuffer) feed(loader *core.Loader, batch scanned, weighted bool, style *spelling) error {
	src, dst, cells := r.integers[0][:0], r.integers[1][:0], batch.cells
	for ; !weighted && len(cells) > 0 && cells[0]._type == C.SQ_INTEGER && cells[1]._type == C.SQ_INTEGER; cells = cells[C.EDGE_CELLS:] {
		src, dst = append(src, *bits(&cells[0])), append(dst, *bits(&cells[1]))
	}
	if r.integers = [2][]int64{src, dst}; len(src) > 0 {
		*style |= 1 << core.Integer
		if err := loader.AddInts(src, dst); err != nil {
			return err
		}
	}
	r.ends = r.ends[:0]
	for ; !weighted && len(cells) > 0 && cells[0]._type == C.SQ_TEXT && cells[1]._type == C.SQ_TEXT; cells = cells[C.EDGE_CELLS:] {
		r.ends = append(r.ends, graph.TextID(cellText(&cells[0], batch.texts)), graph.TextID(cellText(&cells[1], batch.texts)))
	}
	if slices.ContainsFunc(r.ends, func(id graph.ID) bool { return id.Kind() == graph.Integer }) {
		*style |= 1 << core.Text
	}
	if err := loader.AddIDs(r.ends); err != nil {
		return err
	}
	for column := range r.values {
		values := r.values[column][:0]
		for i := column; i < len(cells) && (column < 2 || weighted); i += C.EDGE_CELLS {
			if values = append(values, readCell(&cells[i], &batch.texts)); column < 2 {
				style.note(&values[len(values)-1])
			}
		}
		r.values[column] = values
	}
	return loader.Add(r.values[0], r.values[1], r.values[2])
}
