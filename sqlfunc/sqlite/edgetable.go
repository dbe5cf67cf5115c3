package sqlite

// #include "glue.h"
import "C"

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"sync/atomic"
	"unsafe"

	"github.com/sqlspanner/sqlspanner/internal/memory"
	"github.com/sqlspanner/sqlspanner/internal/parallel"
	"github.com/sqlspanner/sqlspanner/oracle"
	"github.com/sqlspanner/sqlspanner/sqlfunc"
)

// edgeTable is what is known about one state of an edge table. Later statements reuse it while its
// signature stays the same.
type edgeTable struct {
	relation
	conn      *connection
	columns   sqlfunc.Columns
	weighted  bool
	budget    int64
	signature string
	users     int // readers, and the connection's memory

	snapshot *sqlfunc.Snapshot // nil until it is needed
	prober   *prober           // nil unless snapshot probes
	cache    *oracle.Table
	tooLarge bool
	spelling spelling
	rowsRead int
}

// spelling notes the kinds of value that integer IDs came as, so that results can have the table's own.
type spelling uint8

func (s *spelling) note(v *value) {
	if *s&(1<<v.Kind) == 0 && (v.Kind == sqlfunc.Integer || v.Kind == sqlfunc.Float ||
		v.Kind == sqlfunc.Text && oracle.TextID(v.Bytes).Kind() == oracle.Integer) {
		*s |= 1 << v.Kind
	}
}

func (s spelling) spell(id oracle.ID) value {
	switch {
	case id.Kind() == oracle.Integer && s == 1<<sqlfunc.Text:
		return text(strconv.FormatInt(id.Int(), 10))
	case id.Kind() == oracle.Integer && s == 1<<sqlfunc.Float:
		return value{Kind: sqlfunc.Float, Float: float64(id.Int())}
	}
	return sqlfunc.ValueOf(id)
}

func (t *edgeTable) column(index int) string { return sqlfunc.Quote(t.columns.Names[index]) }

// selection returns the columns that the graph is made of.
func (t *edgeTable) selection() string {
	list := t.column(t.columns.Src) + ", " + t.column(t.columns.Dst)
	if t.weighted {
		list += ", " + t.column(t.columns.Weight)
	}
	return list
}

// inRowOrder returns the FROM clause that reads the rows in the order in which a filter is likeliest to.
func (t *edgeTable) inRowOrder() string { return " FROM " + t.String() + " NOT INDEXED" }

func (t *edgeTable) loaded() bool { return t.snapshot != nil && t.snapshot.Graph() != nil }

func (t *edgeTable) release() {
	if t.users--; t.users == 0 && t.snapshot != nil {
		t.snapshot.Stop()
		if t.loaded() {
			memory.Freed(t.snapshot.Graph().Bytes())
		}
		t.snapshot, t.cache = nil, nil
	}
}

// maxRemembered is how many tables a connection keeps from earlier statements.
const maxRemembered = 4

// recall returns what the connection remembers of a table in the same state as t, or else t, which it then remembers.
func (conn *connection) recall(t *edgeTable) *edgeTable {
	var others []*edgeTable
	room := t.budget
	for _, old := range conn.remembered {
		sameUse := old.relation == t.relation && old.weighted == t.weighted
		if old.loaded() {
			room -= 2 * old.snapshot.Graph().Bytes()
		}
		switch {
		case sameUse && old.budget == t.budget && old.signature == t.signature && slices.Equal(old.columns.Names, t.columns.Names):
			t = old
			t.users--
		case sameUse && t.signature != "" || room < t.budget/2 || len(others) == maxRemembered-1:
			old.release()
		default:
			others = append(others, old)
		}
	}
	if conn.remembered = others; t.signature != "" {
		t.users++
		conn.remembered = slices.Insert(others, 0, t)
	}
	return t
}

// maxNesting is how deep views that call the functions may be stacked.
const maxNesting = 16

// nested runs queries on the table, unless the current call comes from one of them.
func (conn *connection) nested(r relation, queries func() error) error {
	if slices.Contains(conn.reading, r.String()) || len(conn.reading) == maxNesting {
		return fmt.Errorf("the view %v is defined in terms of its own spanner, or too many others; "+
			"pass the table that it is made from as the argument edges", r)
	}
	conn.reading = append(conn.reading, r.String())
	defer func() { conn.reading = conn.reading[:len(conn.reading)-1] }()
	return queries()
}

// load reads the whole table, and replaces the snapshot.
func (t *edgeTable) load() error {
	if t.tooLarge {
		return oracle.ErrBudget
	}
	g, err := t.scan()
	if t.tooLarge = err == oracle.ErrBudget; err == nil {
		t.prober.close()
		t.snapshot, t.prober, t.cache = sqlfunc.Loaded(g, t.budget, t.conn.host()), nil, nil
	}
	return err
}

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
func (t *edgeTable) scan() (*oracle.Graph, error) {
	conn := t.conn
	const inFlight = 4
	full, empty := make(chan scanned, inFlight), make(chan []C.cell, inFlight)
	for range inFlight {
		empty <- nil
	}
	var style spelling
	var complete atomic.Bool
	failed := make(chan struct{})
	job := parallel.Start(func(ctx context.Context) (*oracle.Graph, error) {
		defer close(failed)
		loader := sqlfunc.NewLoader(t.columns.Names[t.columns.Src], t.columns.Names[t.columns.Dst], t.weighted, t.budget, new(atomic.Int64))
		loader.KeepRows()
		var rows rowBuffer
		for batch := range full {
			if err := rows.feed(loader, batch, t.weighted, &style); err != nil {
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
	}
	return g, err
}

// rowBuffer passes batches to a loader, by a shortcut as long as rows are all integers or all text.
type rowBuffer struct {
	integers [2][]int64
	ends     []oracle.ID
	values   [C.ROW_CELLS][]value
}

func (r *rowBuffer) feed(loader *sqlfunc.Loader, batch scanned, weighted bool, style *spelling) error {
	src, dst, cells := r.integers[0][:0], r.integers[1][:0], batch.cells
	for ; !weighted && len(cells) > 0 && cells[0]._type == C.SQ_INTEGER && cells[1]._type == C.SQ_INTEGER; cells = cells[C.ROW_CELLS:] {
		src, dst = append(src, *bits(&cells[0])), append(dst, *bits(&cells[1]))
	}
	if r.integers = [2][]int64{src, dst}; len(src) > 0 {
		*style |= 1 << sqlfunc.Integer
		if err := loader.AddInts(src, dst); err != nil {
			return err
		}
	}
	r.ends = r.ends[:0]
	for ; !weighted && len(cells) > 0 && cells[0]._type == C.SQ_TEXT && cells[1]._type == C.SQ_TEXT; cells = cells[C.ROW_CELLS:] {
		r.ends = append(r.ends, oracle.TextID(cellText(&cells[0], batch.texts)), oracle.TextID(cellText(&cells[1], batch.texts)))
	}
	if slices.ContainsFunc(r.ends, func(id oracle.ID) bool { return id.Kind() == oracle.Integer }) {
		*style |= 1 << sqlfunc.Text
	}
	if err := loader.AddIDs(r.ends); err != nil {
		return err
	}
	for column := range r.values {
		values := r.values[column][:0]
		for i := column; i < len(cells) && (column < 2 || weighted); i += C.ROW_CELLS {
			if values = append(values, readCell(&cells[i], &batch.texts)); column < 2 {
				style.note(&values[len(values)-1])
			}
		}
		r.values[column] = values
	}
	return loader.Add(r.values[0], r.values[1], r.values[2])
}
