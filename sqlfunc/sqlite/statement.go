package sqlite

// #include "glue.h"
import "C"

import (
	"errors"
	"math"
	"strings"
	"unsafe"

	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/core"
)

type value = core.Value

func text(s string) value   { return value{Kind: core.Text, Bytes: s} }
func integer(n int) value   { return value{Kind: core.Integer, Int: int64(n)} }
func bits(c *C.cell) *int64 { return (*int64)(unsafe.Pointer(&c.as)) }

var cellTypes = [...]C.int{
	core.Null: C.SQ_NULL, core.Integer: C.SQ_INTEGER, core.Float: C.SQ_FLOAT, core.Text: C.SQ_TEXT, core.Blob: C.SQ_BLOB,
}

// readCell converts a cell. texts is the text of its batch, or nil for an argument.
func readCell(c *C.cell, texts *string) value {
	kind := core.Text
	switch c._type {
	case C.SQ_INTEGER:
		return value{Kind: core.Integer, Int: *bits(c)}
	case C.SQ_FLOAT:
		return value{Kind: core.Float, Float: math.Float64frombits(uint64(*bits(c)))}
	case C.SQ_NULL:
		return value{}
	case C.SQ_BLOB:
		kind = core.Blob
	}
	if texts != nil {
		return value{Kind: kind, Bytes: cellText(c, *texts)}
	}
	return value{Kind: kind, Bytes: unsafe.String(*(**byte)(unsafe.Pointer(&c.as)), c.length)}
}

func cellText(c *C.cell, texts string) string { return texts[*bits(c):][:c.length] }

// writeCell converts a value, but for its bytes.
func writeCell(c *C.cell, v value) {
	c._type, c.length, *bits(c) = C.int32_t(cellTypes[v.Kind]), C.int32_t(len(v.Bytes)), v.Int
	if v.Kind == core.Float {
		*bits(c) = int64(math.Float64bits(v.Float))
	}
}

// keepText converts a value into a cell of a batch, and reports whether there was memory for its bytes.
func keepText(b *C.batch, c *C.cell, v value) bool {
	writeCell(c, v)
	return v.Bytes == "" || C.sqlspanner_keep_text(b, c, cBytes(v.Bytes)) != 0
}

// contents returns a batch's cells, which its next use overwrites, and a copy of its text.
func contents(b *C.batch) ([]C.cell, string) {
	return unsafe.Slice(b.cells, b.count*b.width), strings.Clone(unsafe.String((*byte)(unsafe.Pointer(b.text)), b.text_length))
}

const batchRows = 4096

var errNoMemory = hostError{C.SQ_NOMEM, "out of memory"}

// withBatch lends a batch. Queries nest when a view calls the functions, so there may be several out.
func (conn *connection) withBatch(use func(*C.batch) error) error {
	b := conn.spare
	if conn.spare = nil; b == nil {
		if b = C.sqlspanner_batch(batchRows, C.EDGE_CELLS); b == nil {
			return errNoMemory
		}
	}
	defer func() {
		C.sqlspanner_free_batch(conn.spare)
		conn.spare = b
	}()
	b.count, b.text_length = 0, 0
	return use(b)
}

// withWideBatch lends a batch for rows of so many cells, and about so many cells in all.
func withWideBatch(width, cells int, use func(*C.batch) error) error {
	b := C.sqlspanner_batch(C.int(16+cells/width), C.int(width))
	if b == nil {
		return errNoMemory
	}
	defer C.sqlspanner_free_batch(b)
	return use(b)
}

// statement is a query of ours on the caller's connection.
type statement struct {
	conn    *connection
	s       *C.sq_stmt
	columns int
}

func (conn *connection) prepare(sql string) (*statement, error) {
	var s *C.sq_stmt
	if err := conn.errorFor(C.sq_prepare(conn.c.api, conn.c.db, cBytes(sql), C.int(len(sql)), &s, nil)); err != nil {
		return nil, err
	}
	if s == nil {
		return nil, errors.New("empty statement")
	}
	conn.own[s] = true
	return &statement{conn, s, int(C.sq_column_count(conn.c.api, s))}, nil
}

func (st *statement) close() {
	if st == nil {
		return
	}
	conn := st.conn
	delete(conn.own, st.s)
	// Some hosts finalize every statement of a connection before they close it, ours too.
	if conn.has(st.s) {
		C.sq_finalize(conn.c.api, st.s)
	}
}

// has reports whether a statement has not been finalized.
func (conn *connection) has(statement *C.sq_stmt) bool {
	s := C.sq_next_stmt(conn.c.api, conn.c.db, nil)
	for s != nil && s != statement {
		s = C.sq_next_stmt(conn.c.api, conn.c.db, s)
	}
	return s != nil
}

func (st *statement) columnNames() []string {
	names := make([]string, st.columns)
	for i := range names {
		names[i] = C.GoString(C.sq_column_name(st.conn.c.api, st.s, C.int(i)))
	}
	return names
}

func (st *statement) reset() { C.sq_reset(st.conn.c.api, st.s) }

func (st *statement) step() error { return st.conn.errorFor(C.sq_step(st.conn.c.api, st.s)) }

// steps returns how much work the statement has done since this was last called.
func (st *statement) steps() int {
	return int(uint32(C.sq_stmt_status(st.conn.c.api, st.s, C.SQ_STATUS_STEPS, 1)))
}

func (st *statement) bind(parameters ...value) error {
	for i, v := range parameters {
		var c C.cell
		writeCell(&c, v)
		code := C.sqlspanner_bind(st.conn.c.api, st.s, C.int(i+1), c._type, C.int64_t(*bits(&c)), cBytes(v.Bytes), C.int(len(v.Bytes)))
		if code != C.SQ_OK {
			return st.conn.errorFor(code)
		}
	}
	return nil
}

// count runs a query of one parameter whose result, if it has one, is a count.
func (st *statement) count(v value) (int, error) {
	n := C.sqlspanner_lookup(st.conn.c.api, st.s, cellTypes[v.Kind], C.int64_t(v.Int), cBytes(v.Bytes), C.int(len(v.Bytes)))
	if n < 0 {
		return 0, st.conn.errorFor(C.int(-n))
	}
	return int(n), nil
}

// each runs a query of EDGE_CELLS columns. Before each fetch, wanted says how many more rows to read at most.
func (st *statement) each(wanted func() int, visit func(a, b, c value) error) error {
	defer st.reset()
	return st.conn.withBatch(func(b *C.batch) error {
		for code := C.int(C.SQ_ROW); code == C.SQ_ROW && wanted() > 0; {
			code = C.sqlspanner_fetch(st.conn.c.api, st.s, b, C.int(min(wanted(), batchRows)), C.EDGE_CELLS)
			if err := st.conn.errorFor(code); err != nil {
				return err
			}
			cells, texts := contents(b)
			for ; len(cells) > 0; cells = cells[C.EDGE_CELLS:] {
				if err := visit(readCell(&cells[0], &texts), readCell(&cells[1], &texts), readCell(&cells[2], &texts)); err != nil {
					return err
				}
			}
		}
		return nil
	})
}

// query runs any statement and returns all its rows.
func (conn *connection) query(sql string, parameters ...value) (rows [][]value, err error) {
	st, err := conn.prepare(sql)
	if err != nil {
		return nil, err
	}
	defer st.close()
	if err := st.bind(parameters...); err != nil {
		return nil, err
	}
	err = conn.withBatch(func(b *C.batch) error {
		for {
			code := C.sqlspanner_fetch(conn.c.api, st.s, b, 1, C.int(st.columns))
			if code != C.SQ_ROW {
				return conn.errorFor(code)
			}
			_, texts := contents(b)
			row, cells := make([]value, st.columns), unsafe.Slice(b.cells, st.columns)
			for i := range row {
				row[i] = readCell(&cells[i], &texts)
			}
			rows = append(rows, row)
		}
	})
	return rows, err
}

// queryInt runs a query for one integer, which is 0 if there is no row.
func (conn *connection) queryInt(sql string, parameters ...value) (int, error) {
	rows, err := conn.query(sql, parameters...)
	if err != nil || len(rows) == 0 {
		return 0, err
	}
	return int(rows[0][0].Int), nil
}
