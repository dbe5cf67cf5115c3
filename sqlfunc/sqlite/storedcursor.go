package sqlite

// #include "glue.h"
import "C"

import (
	"slices"
	"strconv"
	"strings"
	"unsafe"

	"github.com/sqlspanner/sqlspanner/internal/graph"
	"github.com/sqlspanner/sqlspanner/internal/helpers/parallel"
	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/core"
	"github.com/sqlspanner/sqlspanner/sqlfunc/sqlite/internal/bytecode"
)

// sqliteFillStored gives the next rows of a stored table: the first, if there is a plan.
//
//export sqliteFillStored
func sqliteFillStored(out *C.cursor, table C.uintptr_t, planText *C.char, values *C.cell, count C.int, message **C.char) C.int {
	c := (*cursor)(out._go)
	err := func() (err error) {
		s := c.currentScope()
		defer s.leave(s.enter(), &err)
		defer parallel.Recover(&err)
		if planText != nil {
			wanted := make([]value, count)
			for i := range wanted {
				wanted[i] = readCell(&unsafe.Slice(values, count)[i], nil)
			}
			if err := c.startStored(s, storedOf(table), parsePlan(C.GoString(planText)), wanted, out); err != nil {
				return err
			}
		}
		more, err := c.source(out.rows)
		out.more = C.bool(more && err == nil)
		return err
	}()
	if err == nil {
		return C.SQ_OK
	}
	*message = C.CString(core.ErrorText(functions[c.id].Name, err))
	return codeOf(err)
}

// startStored sets the cursor's source, and tells C in which of a row's cells each column is.
func (c *cursor) startStored(s *scope, t *storedTable, p plan, wanted []value, out *C.cursor) (err error) {
	use, err := s.useOf(t)
	if err != nil {
		return err
	}
	var l layout
	if functions[t.id].GivesRows {
		l, c.source, err = use.rows(c, p, wanted)
	} else {
		l, c.source, err = t.functionRows(use.site)
	}
	cells := unsafe.Slice(out.cells, len(t.declared))
	for i, at := range l {
		cells[at] = C.int(1 + i)
	}
	out.rows.width = C.int(l.width())
	return err
}

// useOf returns what the statement knows of a stored table.
func (s *scope) useOf(t *storedTable) (*keptRows, error) {
	if use := s.stored[t]; use != nil {
		return use, nil
	} else if s.ambiguous {
		return nil, errAmbiguousCaller
	}
	// A view's calls are made on behalf of one in the statement.
	if len(s.conn.reading) == 0 || s.opening.Compare == nil {
		s.opening = bytecode.Reading{Function: functions[t.id].Name, First: len(s.readers) == 0, Compare: t.compare}
	}
	reading := s.opening
	s.beforeQueries(reading)
	if err := t.checkSource(); err != nil {
		return nil, err
	}
	site, err := s.openSite(t.id, t.arguments, t)
	if err != nil {
		return nil, err
	}
	// Another call may have opened the reader, and yet not have kept what this table needs.
	reading.Graph = site.reader.program
	if err := s.checkUntouched(reading); err != nil {
		return nil, err
	}
	if s.stored == nil {
		s.stored = map[*storedTable]*keptRows{}
	}
	use := &keptRows{site: site, reader: site.reader, writes: s.caller.mayWrite(site.reader.program), seekable: map[string]bool{}}
	use.comesBack = !s.caller.writes() && len(s.conn.reading) == 0 && s.caller.may(func(p *bytecode.Program) bool {
		return p.CallsAfterRow(func(function string, arguments []bytecode.Argument) bool {
			return t.compare(function, arguments) == bytecode.Same
		})
	})
	s.stored[t] = use
	return use, nil
}

// prepare returns the cursor's one query, ready to run.
func (c *cursor) prepare(sql string) (_ *statement, err error) {
	if c.query != nil && c.sql == sql {
		c.query.reset()
		return c.query, nil
	}
	c.closeQuery()
	c.query, err = c.conn.prepare(sql)
	c.sql = sql
	return c.query, err
}

func (c *cursor) closeQuery() {
	c.query.close()
	c.query = nil
}

// functionRows returns those of a table function, each after the values of its group.
func (t *storedTable) functionRows(site *site) (l layout, _ rowSource, err error) {
	for at := range t.declared {
		l = append(l, at)
	}
	var rest remainingRows
	err = site.run(func(in *core.Input) (err error) {
		rest.rows, err = in.Rows(graph.ID{}, graph.ID{})
		return err
	})
	f, given := &functions[t.id], 0
	return l, func(b *C.batch) (bool, error) {
		for ; b.count < b.capacity; b.count++ {
			own := rest.next(f.Cells())
			if own == nil {
				return false, nil
			}
			given++
			row := []value{integer(given)}
			for i, v := range core.GroupValues(own[len(f.Columns)].Bytes) {
				row = append(row, t.declared[i].spell(v))
			}
			for i, column := range f.Columns {
				row = append(row, site.reader.spelling.inType(column.Type, own[i]))
			}
			for i, v := range row {
				if !keepText(b, &unsafe.Slice(b.cells, b.capacity*b.width)[int(b.count)*len(row)+i], v) {
					return false, errNoMemory
				}
			}
		}
		return true, nil
	}, err
}

// spell gives a whole number the type that the column would store it in.
func (c column) spell(v value) value {
	has := func(words ...string) bool {
		return slices.ContainsFunc(words, func(word string) bool { return strings.Contains(strings.ToUpper(c.kind), word) })
	}
	switch {
	case v.Kind != core.Integer || has("INT"):
	case has("CHAR", "CLOB", "TEXT"):
		return text(strconv.FormatInt(v.Int, 10))
	case has("REAL", "FLOA", "DOUB"):
		return value{Kind: core.Float, Float: float64(v.Int)}
	}
	return v
}
