package sqlite

// #include "glue.h"
import "C"

import (
	"fmt"
	"os"
	"slices"
	"strings"
	"time"
	"unsafe"
)

// tree is a table or index, as programs refer to it.
type tree struct{ database, root int64 }

// instruction is a row of EXPLAIN.
type instruction struct {
	opcode         string
	p1, p2, p3, p5 int64
	p4             string
}

func (i instruction) is(opcodes ...string) bool { return slices.Contains(opcodes, i.opcode) }

// program is what the bytecode of a statement shows.
type program struct {
	code          []instruction
	cursors       map[int64]tree
	databases     []int64
	reads, writes map[tree]bool
	scans         map[tree]bool
	// opaque says that the program calls functions or virtual tables, which might give other results next time.
	opaque        bool
	writesOpaque  bool
	mayStopSooner bool
}

func (conn *connection) explain(sql string) (p program, err error) {
	rows, err := conn.query("EXPLAIN " + sql)
	p = program{cursors: map[int64]tree{}, reads: map[tree]bool{}, writes: map[tree]bool{}, scans: map[tree]bool{}}
	for at, row := range rows {
		i := instruction{row[1].Bytes, row[2].Int, row[3].Int, row[4].Int, row[6].Int, row[5].Bytes}
		// The programs of triggers follow, each numbered from 0 and with cursors of its own.
		inTrigger := row[0].Int != int64(at)
		if !inTrigger {
			p.code = append(p.code, i)
		}
		opened := tree{i.p3, i.p2}
		if i.is("OpenRead", "ReopenIdx", "OpenWrite") && !inTrigger {
			p.cursors[i.p1] = opened
		}
		switch i.opcode {
		case "Transaction":
			p.databases = append(p.databases, i.p1)
		case "OpenRead", "ReopenIdx":
			p.reads[opened] = true
		case "OpenWrite":
			p.writes[opened] = true
		case "Clear":
			p.writes[tree{i.p2, i.p1}] = true
		case "Rewind", "Last":
			if !inTrigger {
				p.scans[p.cursors[i.p1]] = true
			}
		case "DecrJumpZero", "IfNotZero":
			p.mayStopSooner = true
		case "VUpdate":
			p.writesOpaque = true
		case "VOpen", "Function", "PureFunc", "AggStep":
			p.opaque = true
		}
	}
	return p, err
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
	signature := fmt.Sprintln(p.code)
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
