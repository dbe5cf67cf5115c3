package sqlite

// #include "glue.h"
import "C"

import (
	"cmp"
	"fmt"
	"runtime"
	"unsafe"

	"github.com/sqlspanner/sqlspanner/internal/helpers/parallel"
	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/core"
)

// cursor produces the rows of a table function.
type cursor struct {
	conn      *connection
	scope     *scope // nil as long as it serves one of our own queries
	pinner    runtime.Pinner
	id        int
	arguments *C.batch // for the hidden columns

	rest     remainingRows
	spelling spelling

	// A stored table's has these instead.
	source rowSource
	query  *statement
	sql    string
}

// remainingRows gives a table function's one by one.
type remainingRows struct {
	rows  core.Rows
	part  int     // the next one
	cells []value // of the last part, of which so many are taken
	taken int
}

// next returns the cells of a row, or nil.
func (r *remainingRows) next(width int) []value {
	for r.taken == len(r.cells) {
		if r.part == r.rows.Parts {
			return nil
		}
		r.cells, r.taken, r.part = r.rows.Append(r.cells[:0], r.part), 0, r.part+1
	}
	r.taken += width
	return r.cells[r.taken-width : r.taken]
}

//export sqliteOpenCursor
func sqliteOpenCursor(handle unsafe.Pointer, id C.int, arguments *C.batch) C.uintptr_t {
	c := &cursor{conn: (*connection)(handle), id: int(id), arguments: arguments}
	// SQLite opens a subquery's next cursor before it closes the last, so the scope passes from one to the other.
	c.currentScope()
	c.pinner.Pin(c)
	return address(c)
}

func (c *cursor) currentScope() *scope {
	if c.scope == nil && c.conn.current == nil {
		c.scope = c.conn.scope(c.id)
		c.scope.holders++
	}
	return cmp.Or(c.scope, c.conn.current)
}

//export sqliteCloseCursor
func sqliteCloseCursor(handle unsafe.Pointer) {
	c := (*cursor)(handle)
	if c.closeQuery(); c.scope != nil {
		c.scope.release()
	}
	c.pinner.Unpin()
}

//export sqliteFill
func sqliteFill(handle unsafe.Pointer, arguments *C.cell, count C.int, rows *C.batch, message **C.char) C.int {
	c := (*cursor)(handle)
	err := c.fill(arguments, int(count), rows)
	if err == nil {
		return C.SQ_OK
	}
	*message = C.CString(core.ErrorText(functions[c.id].Name, err))
	return codeOf(err)
}

func (c *cursor) fill(arguments *C.cell, count int, rows *C.batch) (err error) {
	defer parallel.Recover(&err)
	if arguments != nil {
		if err := c.start(unsafe.Slice(arguments, count)); err != nil {
			return err
		}
	}
	columns, cells := functions[c.id].Columns, unsafe.Slice(rows.cells, rows.capacity*rows.width)
	for rows.count < rows.capacity {
		row := c.rest.next(functions[c.id].Cells())
		if row == nil {
			break
		}
		for i, column := range columns {
			if !keepText(rows, &cells[int(rows.count)*len(columns)+i], c.spelling.inType(column.Type, row[i])) {
				return errNoMemory
			}
		}
		rows.count++
	}
	return nil
}

func (c *cursor) start(cells []C.cell) (err error) {
	c.rest = remainingRows{cells: c.rest.cells[:0]}
	if err := functions[c.id].InSQLite(); err != nil {
		return err
	}
	s := c.currentScope()
	defer s.leave(s.enter(), &err)
	if cells, err = c.keepArguments(s, cells); err != nil {
		return err
	}
	site, err := s.site(c.id, cells, len(cells))
	if err != nil {
		return err
	}
	if site.call.Mapping.Per != "" {
		return fmt.Errorf("in SQLite a function's columns are fixed, and cannot begin with those of per; write CREATE VIRTUAL TABLE temp.found USING %s(...) "+
			"with the same arguments, and select from that", functions[c.id].Name)
	}
	u, v, ok, err := site.endpoints(cells)
	if !ok {
		return err
	}
	return site.run(func(in *core.Input) (err error) {
		c.rest.rows, err = in.Rows(u, v)
		c.spelling = site.reader.spelling
		return err
	})
}
