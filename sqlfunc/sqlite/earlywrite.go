package sqlite

// #include "glue.h"
import "C"

import (
	"errors"
	"slices"
	"strings"
)

// SQLite tells a function nothing of a statement until it calls it, and may write each row as it goes.
// So in DELETE ... WHERE other OR NOT in_spanner3(...), the graph may have lost edges by the first call.
// That cannot be undone, but the bytecode shows when it can happen.

var errEarlyWrite = errors.New("SQLite can change rows of the edge table for another condition before this call reads the graph; " +
	"put the call first, or pick the rows in a subquery: ... WHERE rowid IN (SELECT rowid FROM ... WHERE ...)")

// checkUntouched fails if a running statement may have changed what a program reads before the current call,
// which is its first of ours or else any of them.
func (conn *connection) checkUntouched(p program, firstCall bool) error {
	for _, s := range conn.running() {
		if C.sq_stmt_readonly(conn.c.api, s) != 0 {
			continue
		}
		caller, _ := conn.explain(C.GoString(C.sq_sql(conn.c.api, s)))
		scanned := C.sq_stmt_status(conn.c.api, s, C.SQ_STATUS_SCANNED, 0) > 0
		for at, i := range caller.code {
			if !i.callsUs() {
				continue
			}
			if caller.writesBefore(at, p, scanned) {
				return errEarlyWrite
			}
			if firstCall {
				break
			}
		}
	}
	return nil
}

func (i instruction) callsUs() bool  { return i.is("Function") && strings.Contains(i.p4, "spanner") }
func (i instruction) endsLoop() bool { return i.is("Next", "Prev", "VNext", "SorterNext") }

// yields reports whether a coroutine hands over a row here, as the SELECT of an INSERT does.
func (i instruction) yields() bool { return i.is("Yield") && i.p2 == 0 }

// jumpsInto reports whether the instruction can jump to an address in (after, upTo].
func (i instruction) jumpsInto(after, upTo int) bool {
	return after < int(i.p2) && int(i.p2) <= upTo &&
		i.is("If", "IfNot", "Eq", "Ne", "Lt", "Le", "Gt", "Ge", "IsNull", "NotNull", "Found", "NotFound", "Goto")
}

// writesBefore reports whether a loop can skip its calls from the address first on for a row, and yet change
// what reader reads. scanned says whether any full scan of the program has gone past its first row.
func (p program) writesBefore(first int, reader program, scanned bool) bool {
	last, yielded, early := first, false, false
	skippable := func(at int) bool {
		return (scanned || !p.onlyScansAfter(first)) &&
			slices.ContainsFunc(p.code[:first], func(i instruction) bool { return i.jumpsInto(last, at) })
	}
	for at := first; at < len(p.code) && !p.code[at].endsLoop(); at++ {
		switch i := p.code[at]; {
		case i.callsUs():
			last = at
		case i.yields():
			// The row goes on in the code after the coroutine. An earlier Yield is another arm of a UNION ALL.
			early = early || !yielded && skippable(at) ||
				slices.ContainsFunc(p.code[:first], func(j instruction) bool { return j.yields() && j.p1 == i.p1 })
			yielded = true
			at += max(0, slices.IndexFunc(p.code[at:], func(j instruction) bool { return j.is("EndCoroutine") && j.p1 == i.p1 }))
		case i.is("Insert") && !p.writes[p.cursors[i.p1]]:
			// Rows go to a temporary table first.
			return false
		case p.changes(at, reader) && (early || !yielded && skippable(at)):
			return true
		}
	}
	return false
}

// onlyScansAfter reports whether the loops that end after an address are full scans, whose steps SQLite counts.
func (p program) onlyScansAfter(at int) bool {
	return slices.ContainsFunc(p.code[at:], instruction.endsLoop) &&
		!slices.ContainsFunc(p.code[at:], func(i instruction) bool { return i.endsLoop() && i.p5 != C.SQ_STATUS_SCANNED })
}

// updateFlag marks the Delete that comes before an updated row is stored.
const updateFlag = 4

// changes reports whether the instruction at an address changes what reader reads.
func (p program) changes(at int, reader program) bool {
	i := p.code[at]
	written := p.cursors[i.p1]
	if !i.is("Delete", "Insert", "IdxInsert") || !reader.reads[written] {
		return false
	}
	if i.is("Delete") {
		return i.p2&updateFlag == 0
	}
	record := lastIndex(p.code[:at], func(j instruction) bool { return j.is("MakeRecord") && j.p3 == i.p2 })
	return record < 0 || slices.ContainsFunc(reader.code, func(read instruction) bool {
		return read.is("Column") && reader.cursors[read.p1] == written &&
			!p.holdsOldValue(p.code[record].p1+read.p2, record, i.p1, read.p2)
	})
}

// holdsOldValue reports whether, at an address, a register is sure to hold a column of a cursor's row.
func (p program) holdsOldValue(register int64, at int, cursor, column int64) bool {
	set := lastIndex(p.code[:at], func(i instruction) bool {
		return i.is("Column") && i.p3 == register || i.is("SCopy") && i.p2 == register || i.is("Cast") && i.p1 == register
	})
	if set < 0 || slices.ContainsFunc(p.code[:set], func(i instruction) bool { return i.jumpsInto(set, at) }) {
		return false
	}
	i := p.code[set]
	if i.is("SCopy") {
		return p.holdsOldValue(i.p1, set, cursor, column)
	}
	return i.is("Column") && i.p1 == cursor && i.p2 == column
}

func lastIndex(code []instruction, matches func(instruction) bool) int {
	for at, i := range slices.Backward(code) {
		if matches(i) {
			return at
		}
	}
	return -1
}
