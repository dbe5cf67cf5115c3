package sqlite

// #include "glue.h"
import "C"

import (
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"
	"time"
	"unsafe"
)

// tree is a table or index, as programs refer to it.
type tree struct{ database, root int64 }

// program is what the bytecode of a statement shows.
type program struct {
	listing       string
	databases     []int64
	reads, writes map[tree]bool
	scans         map[tree]bool
	// opaque says that the program calls functions or virtual tables, which might give other results next time.
	opaque        bool
	writesOpaque  bool
	mayStopSooner bool
	// deletesUnasked is the tree, if any, from which the program can delete a row before its first call of ours.
	deletesUnasked tree
}

func (conn *connection) explain(sql string) (p program, err error) {
	rows, err := conn.query("EXPLAIN " + sql)
	p = program{reads: map[tree]bool{}, writes: map[tree]bool{}, scans: map[tree]bool{}}
	cursors := map[int64]tree{}
	var listing strings.Builder
	for _, row := range rows {
		opcode, p1, p2, p3 := row[1].Bytes, row[2].Int, row[3].Int, row[4].Int
		fmt.Fprintln(&listing, opcode, p1, p2, p3, row[5].Bytes)
		switch opcode {
		case "Transaction":
			p.databases = append(p.databases, p1)
		case "OpenRead", "ReopenIdx":
			cursors[p1], p.reads[tree{p3, p2}] = tree{p3, p2}, true
		case "OpenWrite":
			p.writes[tree{p3, p2}] = true
		case "Clear":
			p.writes[tree{p2, p1}] = true
		case "Rewind", "Last":
			p.scans[cursors[p1]] = true
		case "DecrJumpZero", "IfNotZero":
			p.mayStopSooner = true
		case "VUpdate":
			p.writesOpaque = true
		case "VOpen", "Function", "PureFunc", "AggStep":
			p.opaque = true
		}
	}
	p.listing, p.deletesUnasked = listing.String(), deletesUnasked(rows)
	return p, err
}

var jumps = strings.Fields("If IfNot Eq Ne Lt Le Gt Ge IsNull NotNull Found NotFound Goto")

// deletesUnasked recognises DELETE ... WHERE other OR in_spanner(...) done in one pass: in one loop, a
// jump leads from before the calls to between them and the deletion.
func deletesUnasked(rows [][]value) tree {
	first, last, opened := -1, -1, map[int64]tree{}
	for at, row := range rows {
		switch opcode := row[1].Bytes; {
		case opcode == "OpenWrite":
			opened[row[2].Int] = tree{row[4].Int, row[3].Int}
		case opcode == "Function" && strings.Contains(row[5].Bytes, "spanner"):
			if last = at; first < 0 {
				first = at
			}
		case first < 0:
		case opcode == "Next" || opcode == "Prev" || opcode == "MakeRecord":
			return tree{}
		case opcode == "Delete" && slices.ContainsFunc(rows[:first], func(jump []value) bool {
			return slices.Contains(jumps, jump[1].Bytes) && last < int(jump[3].Int) && int(jump[3].Int) <= at
		}):
			return opened[row[2].Int]
		}
	}
	return tree{}
}

// checkUntouched fails if a running statement has deleted rows that a program reads before it first called us.
// The graph that the statement began with is then gone.
func (conn *connection) checkUntouched(p program) error {
	for _, s := range conn.running() {
		if C.sq_stmt_readonly(conn.c.api, s) != 0 || C.sq_stmt_status(conn.c.api, s, C.SQ_STATUS_SCANNED, 0) == 0 {
			continue
		}
		if caller, _ := conn.explain(C.GoString(C.sq_sql(conn.c.api, s))); p.reads[caller.deletesUnasked] {
			return errors.New("SQLite deleted rows for another condition before this call could read the graph; " +
				"put the call first, or write DELETE ... WHERE rowid IN (SELECT rowid FROM ... WHERE ...)")
		}
	}
	return nil
}

// settledFile is how old an attached file must be for its modification time to vouch for its content.
const settledFile = 2 * time.Second

// signature returns a text that changes whenever the program's result might, or "" if there is none.
// The program's databases must be in a transaction, since SQLite notices other connections' commits only then.
func (conn *connection) signature(p program) (string, error) {
	databases, err := conn.databases()
	if err != nil || p.opaque {
		return "", err
	}
	signature := p.listing
	for _, db := range databases {
		if !slices.Contains(p.databases, db.number) {
			continue
		}
		api, schema := conn.c.api, cText(db.name)
		var version C.uint
		var vfs *C.char
		C.sq_file_control(api, conn.c.db, schema, C.SQ_FILE_VFS_NAME, unsafe.Pointer(&vfs))
		// sqlite3_deserialize replaces a database without a trace, and a rollback leaves none either.
		replaceable := strings.HasPrefix(C.GoString(vfs), "memdb")
		C.sq_free(api, unsafe.Pointer(vfs))
		if replaceable || C.sq_txn_state(api, conn.c.db, schema) == C.SQ_TXN_WRITE ||
			C.sq_file_control(api, conn.c.db, schema, C.SQ_FILE_DATA_VERSION, unsafe.Pointer(&version)) != C.SQ_OK {
			return "", nil
		}
		signature += fmt.Sprintln(db, version)
		if db.number < 2 {
			continue
		}
		// The version starts anew when a file is attached again.
		for _, suffix := range []string{"", "-wal"} {
			info, err := os.Stat(db.file + suffix)
			if err == nil && time.Since(info.ModTime()) > settledFile {
				signature += fmt.Sprintln(info.Size(), info.ModTime().UnixNano())
			} else if err == nil || suffix == "" {
				return "", nil
			}
		}
	}
	return signature, nil
}

// intentions reports whether a running statement may write what the programs read, and whether one goes through all of it.
func (conn *connection) intentions(programs ...program) (writes, scans bool) {
	for _, s := range conn.running() {
		caller, err := conn.explain(C.GoString(C.sq_sql(conn.c.api, s)))
		writes = writes || err != nil
		for _, p := range programs {
			writes = writes || p.opaque && (caller.writesOpaque || len(caller.writes) > 0)
			for read := range p.reads {
				writes = writes || caller.writes[read]
				scans = scans || caller.scans[read] && !caller.mayStopSooner
			}
		}
	}
	return writes, scans
}
