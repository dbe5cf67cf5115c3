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

	"github.com/sqlspanner/sqlspanner/sqlfunc"
)

// relation is a table or view, under the name that the schema has for it.
type relation struct {
	schema, name string
	plain        bool // neither a view nor a virtual table
}

func (r relation) String() string { return sqlfunc.QuoteAll(r.schema, r.name) }

// database is one of a connection's schemas.
type database struct {
	number     int64
	name, file string
}

// databases returns the schemas in the order in which SQLite searches them for a name.
func (conn *connection) databases() ([]database, error) {
	rows, err := conn.query("PRAGMA database_list")
	var all []database
	for _, row := range rows {
		at := len(all)
		if row[0].Int == 1 {
			at = 0
		}
		all = slices.Insert(all, at, database{row[0].Int, row[1].Bytes, row[2].Bytes})
	}
	return all, err
}

// candidates returns what a name might mean, the likeliest first. A dot may be part of a name that
// is not in quotes, if nothing else fits.
func (conn *connection) candidates(argument string, name value) (found []relation, err error) {
	parts, err := sqlfunc.TableName(argument, name)
	if err != nil {
		return nil, err
	}
	databases, err := conn.databases()
	for _, db := range databases {
		if len(parts) == 1 || len(parts) == 2 && strings.EqualFold(parts[0], db.name) {
			found = append(found, relation{schema: db.name, name: parts[len(parts)-1]})
		}
	}
	for _, db := range databases {
		if parts[0] != name.Bytes {
			found = append(found, relation{schema: db.name, name: strings.Clone(name.Bytes)})
		}
	}
	return found, err
}

// lookUp completes a candidate, and reports whether it exists.
func (conn *connection) lookUp(r *relation) (bool, error) {
	rows, err := conn.query("SELECT name, rootpage FROM "+sqlfunc.Quote(r.schema)+
		".sqlite_master WHERE type IN ('table', 'view') AND name = ?1 COLLATE NOCASE", text(r.name))
	if len(rows) > 0 {
		r.name, r.plain = rows[0][0].Bytes, rows[0][1].Int > 0
	}
	return len(rows) > 0, err
}

func (conn *connection) resolve(argument string, name value) (relation, error) {
	candidates, err := conn.candidates(argument, name)
	if err != nil {
		return relation{}, err
	}
	for _, r := range candidates {
		if found, err := conn.lookUp(&r); found || err != nil {
			return r, err
		}
	}
	return relation{}, fmt.Errorf("no such table: %s; the argument %s must name a table or view (a CTE will not do in SQLite)",
		strings.Trim(name.String(), "'"), argument)
}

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
	p.listing = listing.String()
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
