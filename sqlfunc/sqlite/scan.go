package sqlite

// #include "glue.h"
import "C"

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"
	"strings"
	"sync/atomic"
	"unsafe"

	"github.com/sqlspanner/sqlspanner/internal/graph"
	"github.com/sqlspanner/sqlspanner/internal/helpers/parallel"
	"github.com/sqlspanner/sqlspanner/internal/helpers/progress"
	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/core"
	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/edgelist"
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
	loader, width := core.NewLoader(t.columns, t.budget, new(atomic.Int64)), t.scanWidth()
	loader.KeepRows()
	job := parallel.Start(func(ctx context.Context) (*graph.Graph, error) {
		defer close(failed)
		rows := rowBuffer{columns: &t.columns, width: width}
		for batch := range full {
			if err := rows.feed(loader, batch, &style); err != nil {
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
	err := withWideBatch(width, batchRows*C.EDGE_CELLS, func(b *C.batch) error {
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
		return t.readInto(b, conn.flush)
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

// A row of a scan has its endpoints and its weight, and then perhaps its tag, the values of its group and its coordinates.
const tagCell, firstPerCell = C.EDGE_CELLS, C.EDGE_CELLS + 1

func (t *edgeTable) scanWidth() int {
	if !t.columns.Tagged && t.furtherColumns() == nil {
		return C.EDGE_CELLS
	}
	return firstPerCell + len(t.furtherColumns())
}

// readInto fills a batch with the table's rows, and calls flush each time that it is full, and at the end.
func (t *edgeTable) readInto(b *C.batch, flush func() error) error {
	conn := t.conn
	if !t.columns.Tagged || t.byRowid() {
		list := []string{t.selection()}
		if b.width > C.EDGE_CELLS {
			if !t.columns.Weighted {
				list = append(list, "NULL")
			}
			list = append(append(list, cmp.Or(t.rowid, "NULL")), t.furtherColumns()...)
		}
		if _, err := conn.query("SELECT sqlspanner_scan(" + strings.Join(list, ", ") + ")" + t.inRowOrder()); err != nil {
			return err
		}
		return flush()
	}
	cells := []C.int{C.int(t.columns.Src), C.int(t.columns.Dst), -1, -1}
	if t.columns.Weighted {
		cells[2] = C.int(t.columns.Weight)
	}
	for _, at := range t.columns.Per {
		cells = append(cells, C.int(at))
	}
	st, err := conn.prepare(t.allColumns())
	defer st.close()
	var fetch C.fetching
	for code := C.int(C.SQ_ROW); code == C.SQ_ROW && err == nil; {
		code = C.sqlspanner_fetch_tagged(conn.c.api, st.s, b, &fetch, &cells[0], nil, b.capacity)
		if err = conn.errorFor(code); err == nil {
			err = flush()
		}
	}
	return err
}

// rowBuffer passes batches to a loader, by a shortcut as long as their endpoints are all integers or all text.
type rowBuffer struct {
	columns  *edgelist.Columns
	width    int
	tags     []int64
	further  [][]value
	integers [2][]int64
	lengths  []float64
	ends     []graph.ID
	values   [C.EDGE_CELLS][]value
}

// label gives the loader the cells that follow the weights.
func (r *rowBuffer) label(loader *core.Loader, batch scanned) error {
	if r.tags = r.tags[:0]; r.further == nil {
		r.further = make([][]value, max(r.width-firstPerCell, 0))
	}
	for i := tagCell; i < len(batch.cells) && r.columns.Tagged; i += r.width {
		r.tags = append(r.tags, *bits(&batch.cells[i]))
	}
	for column := range r.further {
		r.further[column] = r.further[column][:0]
		for i := firstPerCell + column; i < len(batch.cells); i += r.width {
			r.further[column] = append(r.further[column], readCell(&batch.cells[i], &batch.texts))
		}
	}
	return loader.Label(len(batch.cells)/r.width, r.tags, r.further[:len(r.columns.Per)])
}

func (r *rowBuffer) feed(loader *core.Loader, batch scanned, style *spelling) error {
	if err := r.label(loader, batch); err != nil {
		return err
	} else if r.columns.Space != 0 {
		ids := r.values[0][:0]
		for i := 0; i < len(batch.cells); i += r.width {
			ids = append(ids, readCell(&batch.cells[i], &batch.texts))
			style.note(&ids[len(ids)-1])
		}
		r.values[0] = ids
		return loader.AddPoints(ids, r.further[len(r.columns.Per):])
	}
	src, dst, cells, weighted := r.integers[0][:0], r.integers[1][:0], batch.cells, r.columns.Weighted
	for ; !weighted && len(cells) > 0 && cells[0]._type == C.SQ_INTEGER && cells[1]._type == C.SQ_INTEGER; cells = cells[r.width:] {
		src, dst = append(src, *bits(&cells[0])), append(dst, *bits(&cells[1]))
	}
	if r.integers = [2][]int64{src, dst}; len(src) > 0 {
		*style |= 1 << core.Integer
		if err := loader.AddInts(src, dst); err != nil {
			return err
		}
	}
	src, dst, r.lengths = src[:0], dst[:0], r.lengths[:0]
	rest := cells
	for ; weighted && len(rest) > 0 && rest[0]._type == C.SQ_INTEGER && rest[1]._type == C.SQ_INTEGER && rest[2]._type == C.SQ_FLOAT; rest = rest[r.width:] {
		src, dst, r.lengths = append(src, *bits(&rest[0])), append(dst, *bits(&rest[1])), append(r.lengths, math.Float64frombits(uint64(*bits(&rest[2]))))
	}
	if r.integers = [2][]int64{src, dst}; len(src) > 0 {
		*style |= 1 << core.Integer
		if added, err := loader.AddLengths(src, dst, r.lengths); err != nil {
			return err
		} else if added {
			cells = rest
		}
	}
	r.ends = r.ends[:0]
	for ; !weighted && len(cells) > 0 && cells[0]._type == C.SQ_TEXT && cells[1]._type == C.SQ_TEXT; cells = cells[r.width:] {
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
		for i := column; i < len(cells) && (column < 2 || weighted); i += r.width {
			if values = append(values, readCell(&cells[i], &batch.texts)); column < 2 {
				style.note(&values[len(values)-1])
			}
		}
		r.values[column] = values
	}
	return loader.Add(r.values[0], r.values[1], r.values[2])
}
