package sqlite

// #include "glue.h"
import "C"

import (
	"cmp"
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

	rows     core.Rows
	part     int     // the next one
	cells    []value // of the last part, of which so many are taken
	taken    int
	spelling spelling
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
	if c.scope != nil {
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
		if c.taken == len(c.cells) {
			if c.part == c.rows.Parts {
				break
			}
			c.cells, c.taken, c.part = c.rows.Append(c.cells[:0], c.part), 0, c.part+1
			continue
		}
		for i, column := range columns {
			if !keepText(rows, &cells[int(rows.count)*len(columns)+i], c.spelling.inType(column.Type, c.cells[c.taken+i])) {
				return errNoMemory
			}
		}
		c.taken += len(columns)
		rows.count++
	}
	return nil
}

func (c *cursor) start(cells []C.cell) (err error) {
	c.rows, c.part, c.cells, c.taken = core.Rows{}, 0, c.cells[:0], 0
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
	u, v, ok, err := site.endpoints(cells)
	if !ok {
		return err
	}
	return site.run(func(in *core.Input) (err error) {
		c.rows, err = in.Rows(u, v)
		c.spelling = site.reader.spelling
		return err
	})
}
