package sqlite

// #include "glue.h"
import "C"

import (
	"cmp"
	"errors"
	"runtime"
	"unsafe"

	"github.com/sqlspanner/sqlspanner/internal/helpers/parallel"
	"github.com/sqlspanner/sqlspanner/oracle"
	"github.com/sqlspanner/sqlspanner/sqlfunc"
)

// cursor produces the rows of a table function.
type cursor struct {
	conn      *connection
	scope     *scope // nil as long as it serves one of our own queries
	pinner    runtime.Pinner
	id        int
	arguments *C.batch // for the hidden columns
	next      func() (row [C.ROW_CELLS]value, ok bool)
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
	*message = C.CString(sqlfunc.ErrorText(functions[c.id].Name, err))
	return codeOf(err)
}

func (c *cursor) fill(arguments *C.cell, count int, rows *C.batch) (err error) {
	defer parallel.Recover(&err)
	if arguments != nil {
		if err := c.start(unsafe.Slice(arguments, count)); err != nil {
			return err
		}
	}
	cells := unsafe.Slice(rows.cells, rows.capacity*C.ROW_CELLS)
	for ; rows.count < rows.capacity; rows.count++ {
		row, ok := c.next()
		if !ok {
			break
		}
		for i, v := range row {
			if !keepText(rows, &cells[int(rows.count)*C.ROW_CELLS+i], v) {
				return errNoMemory
			}
		}
	}
	return nil
}

func (c *cursor) start(cells []C.cell) (err error) {
	if functions[c.id].Result == sqlfunc.AdjacencyRows {
		return errors.New("only DuckDB has this function; for single edges of a very large table, SQLite has spanner_index")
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
	if site.call.Vertices() == 0 {
		return site.reader.answer(&site.call, func(snapshot *sqlfunc.Snapshot) error {
			kept, err := snapshot.Lists(&site.call)
			c.next = edgeRows(snapshot.Graph(), kept, site.reader.spelling)
			return err
		})
	}

	var neighbors []oracle.ID
	c.next = func() (row [C.ROW_CELLS]value, ok bool) {
		if ok = len(neighbors) > 0; ok {
			row[0], neighbors = site.reader.spelling.spell(neighbors[0]), neighbors[1:]
		}
		return row, ok
	}
	argument := readCell(&cells[0], nil)
	if argument.Kind == sqlfunc.Null {
		return site.reader.begin(&site.call)
	}
	u, err := argument.ID("argument u")
	if err != nil {
		return err
	}
	return site.reader.answer(&site.call, func(snapshot *sqlfunc.Snapshot) (err error) {
		neighbors, err = snapshot.Neighbors(&site.call, u)
		return err
	})
}

func edgeRows(g, kept *oracle.Graph, style spelling) func() ([C.ROW_CELLS]value, bool) {
	u, rest := oracle.None, []oracle.Vertex(nil)
	return func() (row [C.ROW_CELLS]value, ok bool) {
		for len(rest) == 0 || rest[0] < u && !g.Directed() {
			if len(rest) > 0 {
				rest = rest[1:]
			} else if int(u)+1 < kept.Order() {
				u++
				rest = kept.List(u)
			} else {
				return row, false
			}
		}
		row[0], row[1] = style.spell(g.ID(u)), style.spell(g.ID(rest[0]))
		if g.Weighted() {
			row[2].Kind = sqlfunc.Float
			row[2].Float, _ = g.Edge(u, rest[0])
		}
		rest = rest[1:]
		return row, true
	}
}
