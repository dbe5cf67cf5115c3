package sqlite

// #include "glue.h"
import "C"

import (
	"fmt"
	"slices"

	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/core"
	"github.com/sqlspanner/sqlspanner/sqlfunc/sqlite/internal/bytecode"
)

// SQLite tells a function nothing of a statement until it calls it, and may write each row as it goes.
// So in DELETE ... WHERE other OR NOT in_spanner3(...), the graph may have lost edges by the first call.
// One rule covers all such statements: a call is refused if the bytecode has a way to it that passes a
// write to the graph, and no earlier call.

const earlyWrite = "SQLite can change the edge table before this call reads the graph; put the call first, " +
	"or pick the rows in a subquery: ... WHERE rowid IN (SELECT rowid FROM ... WHERE ...). " +
	"For a call in RETURNING or in a trigger, pass a copy of the table as the argument edges"

// reading describes the call in progress to the bytecode's reader. Its Graph is yet to be set.
func (s *scope) reading(f *core.Function, wanted core.Table) bytecode.Reading {
	// A view's calls are made on behalf of one in the statement.
	if len(s.conn.reading) == 0 || s.opening.Compare == nil {
		s.opening = bytecode.Reading{Function: f.Name, First: len(s.readers) == 0, Compare: request(wanted).compare}
	}
	return s.opening
}

type request core.Table

// compare tells whether a call in the bytecode reads this table, in the same role.
func (r request) compare(function string, arguments []bytecode.Argument) bytecode.Likeness {
	f := core.Named(functions, function)
	if f == nil {
		return bytecode.NoGraph
	}
	required := len(f.Arguments)
	if len(arguments) == 1 && arguments[0].IsPlan {
		return bytecode.Other
	} else if len(arguments) < f.Required() {
		return bytecode.Maybe
	}
	defaults := []bytecode.Argument{{Constant: true, Literal: true, Text: core.DefaultTable}, {Constant: true, Literal: true}}
	arguments = slices.Concat(arguments, defaults[min(len(arguments)-required, 2):])
	options := arguments[required+1]
	table := options
	if at := slices.Index(f.AllArguments(), r.Role); at >= 0 {
		table = arguments[at]
	}
	call, _ := f.Call(text(options.Text))
	switch other, _ := call.Table(r.Role, text(table.Text)); {
	case !slices.Contains(f.Roles(), r.Role), table.Literal && other.Name != r.Name,
		options.Literal && (!other.Mapping.IsLike(r.Mapping) || other.Memory != r.Memory):
		return bytecode.Other
	case table.Literal && options.Literal:
		return bytecode.Same
	case table.Constant && options.Constant:
		return bytecode.Fixed
	}
	return bytecode.Maybe
}

// checkUntouched fails if the caller may have changed the graph that a call is about to read.
func (s *scope) checkUntouched(reading bytecode.Reading) error {
	for _, u := range s.caller {
		if !u.writes() {
			continue
		}
		p, err := u.program()
		if err != nil {
			return fmt.Errorf("cannot tell whether the statement changes the edge table before this call, as EXPLAIN fails on it: %w", err)
		}
		reading.Unscanned = u.counter(C.SQ_STATUS_SCANNED) == 0
		early := p.WritesBefore(reading)
		if !early && u.plannedForValues() {
			p = u.programWithValues()
			early = p != nil && p.WritesBefore(reading)
		}
		if early {
			return s.refusal(C.SQ_ERROR, earlyWrite)
		}
	}
	return nil
}

// mayHaveWritten reports whether the caller may be half done, in a transaction that would outlast its failure.
func (s *scope) mayHaveWritten() bool {
	return s.caller.writes() && !s.conn.autocommits() &&
		(s.answered || s.opening.Compare != nil && s.caller.may(func(p *bytecode.Program) bool { return p.WritesAnythingBefore(s.opening) }))
}

// refusal returns an error that takes back what the caller has written. In a transaction, SQLite does so only for a
// statement that it expected might fail, and otherwise leaves it half done; but for SQLITE_FULL, it rolls back.
func (s *scope) refusal(code C.int, message string) error {
	version := int(C.sq_version(s.conn.c.api))
	if !s.conn.autocommits() && s.caller.may(func(p *bytecode.Program) bool { return !p.ExpectsErrors(version) }) {
		return hostError{C.SQ_FULL, message + ". Unless SQLite could undo this statement alone, it has rolled back the transaction"}
	}
	return hostError{code, message}
}
