package sqlite

// #include "glue.h"
import "C"

import (
	"fmt"
	"math"
	"slices"
	"unsafe"

	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/core"
)

// On the right of a RIGHT JOIN, SQLite 3.40 first runs a table function without its arguments, and compares its
// hidden columns with them. It gives the arguments in a second pass only. For the first, the bytecode has them.

func errWithheld(f *core.Function) error {
	return fmt.Errorf("got no arguments; write %s. On the right of a RIGHT JOIN, some versions of SQLite withhold them: "+
		"write RIGHT JOIN (SELECT * FROM %s(...)), or use LEFT JOIN", f.Usage(), f.Name)
}

// keepArguments stores a call's arguments for the hidden columns, and returns them. It finds those that SQLite withholds.
func (c *cursor) keepArguments(s *scope, cells []C.cell) ([]C.cell, error) {
	arguments := make([]value, len(cells))
	for i := range cells {
		arguments[i] = readCell(&cells[i], nil)
	}
	if len(cells) == 0 && C.sq_version(c.conn.c.api) >= 3039000 {
		if arguments = s.withheldArguments(c.id); arguments == nil {
			return nil, errWithheld(&functions[c.id])
		}
	} else if !slices.Equal(arguments, s.withheld) && slices.EqualFunc(arguments, s.withheld, roundsTo) {
		// EXPLAIN has rounded a number, so the first pass matched nothing.
		return nil, errWithheld(&functions[c.id])
	}

	b := c.arguments
	kept := unsafe.Slice(b.cells, len(arguments))
	b.count, b.text_length = 0, 0
	for i, argument := range arguments {
		if !keepText(b, &kept[i], argument) {
			return nil, errNoMemory
		}
	}
	if b.count = C.int(len(kept)); len(cells) > 0 {
		return cells, nil
	}
	cells = slices.Clone(kept)
	for i := range cells {
		if arguments[i].Kind == core.Text {
			*bits(&cells[i]) += int64(uintptr(unsafe.Pointer(b.text)))
		}
	}
	return cells, nil
}

func (s *scope) withheldArguments(id int) []value {
	if s.withheld == nil && len(s.caller) == 1 && len(s.conn.reading) == 0 {
		if p := s.caller[0].programWithValues(); p != nil {
			s.withheld, s.withheldFrom = p.WithheldArguments(nameOf(id), int64(len(resultColumns(id)))), id
		}
	}
	if s.withheldFrom != id || len(s.conn.reading) > 0 {
		return nil
	}
	return s.withheld
}

func roundsTo(a, b value) bool {
	return a == b || a.Kind == core.Float && b.Kind == core.Float && math.Abs(a.Float-b.Float) < 1e-13*math.Abs(a.Float)
}
