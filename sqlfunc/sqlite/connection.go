package sqlite

// #include "glue.h"
import "C"

import (
	"errors"
	"runtime"
	"strings"
	"sync"
	"unsafe"

	_ "github.com/sqlspanner/sqlspanner/internal/helpers/entry" // defines sqlspanner_refusal
	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/core"
)

// connection is the binding's state for one SQLite connection. SQLite lets one thread at a time use it.
type connection struct {
	c      *C.connection
	pinner runtime.Pinner

	scopes        []*scope
	current       *scope // whose call is in progress
	parked        *scope // between two runs of a trigger
	verifications map[string]*verification
	remembered    []*edgeTable // from earlier statements, the most recent first
	own           map[*C.sq_stmt]bool
	reading       []string     // the tables in whose queries the current call is nested
	flush         func() error // takes the rows of the scan in progress
	spare         *C.batch
}

var (
	functions = core.Functions()
	// connections holds the *C.sq_db of those that have the functions.
	connections sync.Map
)

// The functions that are not in core.Functions.
const (
	versionID = -1 - iota
	indexID
	dropIndexID
)

var otherNames = map[int]string{versionID: "spanner_version", indexID: "spanner_index", dropIndexID: "spanner_drop_index"}

func nameOf(id int) string {
	if id < 0 {
		return otherNames[id]
	}
	return functions[id].Name
}

// resultColumns returns the columns of a table function, and nil for any other.
func resultColumns(id int) []string {
	if id < 0 {
		return nil
	}
	return functions[id].ColumnNames()
}

func readsGraph(name string) bool { return core.Named(functions, name) != nil }

//export sqliteOpen
func sqliteOpen(owner *C.connection) (code C.int) {
	if _, loaded := connections.LoadOrStore(owner.db, true); loaded {
		return C.SQ_OK
	}
	conn := &connection{c: owner, own: map[*C.sq_stmt]bool{}, verifications: map[string]*verification{}}
	conn.pinner.Pin(conn)
	owner._go = address(conn)

	code = C.sqlspanner_add_scan(owner)
	for id, name := range otherNames {
		flags := C.int(C.SQ_DIRECTONLY)
		if id == versionID {
			flags = 0
		}
		code = max(code, C.sqlspanner_add_scalar(owner, cText(name), C.int(id), -1, flags))
	}
	for id, f := range functions {
		if len(f.AllArguments()) > C.MAX_ARGUMENTS {
			return C.SQ_ERROR
		}
		columns := resultColumns(id)
		if !f.IsTable() {
			// The bytecode shows the number of arguments only if the function has a form for just so many.
			for _, count := range []int{-1, len(f.Arguments), len(f.Arguments) + 1, len(f.Arguments) + 2} {
				code = max(code, C.sqlspanner_add_scalar(owner, cText(f.Name), C.int(id), C.int(count), 0))
			}
			continue
		}
		schema := "CREATE TABLE x(" + strings.Join(columns, ", ") + ", arg_" +
			strings.Join(f.AllArguments(), " HIDDEN, arg_") + " HIDDEN)"
		code = max(code, C.sqlspanner_add_table(owner, cText(f.Name), C.int(id), C.int(len(f.Arguments)), cText(schema), C.int(len(columns)), C.bool(f.SeesGroups)))
	}
	return code
}

//export sqliteClose
func sqliteClose(handle unsafe.Pointer) {
	conn := (*connection)(handle)
	connections.Delete(conn.c.db)
	conn.unpark().end()
	for _, table := range conn.remembered {
		table.release()
	}
	conn.remembered = nil
	C.sqlspanner_free_batch(conn.spare)
	conn.pinner.Unpin()
}

// address lets C hold a pinned object and hand it back, which is faster than a cgo.Handle. C never looks inside.
func address[T any](pinned *T) C.uintptr_t { return C.uintptr_t(uintptr(unsafe.Pointer(pinned))) }

// cText returns text with a terminator, for C to read during one call.
func cText(text string) *C.char { return cBytes(text + "\x00") }

func cBytes(text string) *C.char { return (*C.char)(unsafe.Pointer(unsafe.StringData(text))) }

// hostError is an error of SQLite's own. Its code reaches the caller, who may want to retry on SQLITE_BUSY.
type hostError struct {
	code    C.int
	message string
}

func (e hostError) Error() string { return e.message }

func (conn *connection) errorFor(code C.int) error {
	switch code & 0xff {
	case C.SQ_OK, C.SQ_ROW, C.SQ_DONE:
		return nil
	case C.SQ_INTERRUPT:
		return core.ErrInterrupted
	}
	message := C.GoString(C.sq_errmsg(conn.c.api, conn.c.db))
	if code&0xff == C.SQ_AUTH || strings.HasPrefix(message, "not authorized") {
		message += authorizerAdvice
	}
	return hostError{code, message}
}

const authorizerAdvice = "; the function reads the table by queries of its own, so the connection's authorizer must allow SELECT, " +
	"recursive queries, reading that table, sqlite_master and the tables sqlspanner:*, SQLite's own functions and sqlspanner_scan, " +
	"and the PRAGMAs database_list, encoding, index_list, index_xinfo and table_xinfo. spanner_index also writes"

func codeOf(err error) C.int {
	var fromHost hostError
	switch {
	case errors.Is(err, core.ErrInterrupted):
		return C.SQ_INTERRUPT
	case errors.As(err, &fromHost):
		return fromHost.code
	}
	return C.SQ_ERROR
}

// interrupted runs an empty query, which fails if the connection has been interrupted. Its loop
// gives a progress handler steps to count.
func (conn *connection) interrupted() error {
	_, err := conn.query("WITH RECURSIVE n(i) AS (SELECT 0 UNION ALL SELECT i + 1 FROM n WHERE i < 100) SELECT 1 FROM n WHERE i < 0")
	return err
}

func (conn *connection) host() core.Host {
	return core.Host{Workers: runtime.GOMAXPROCS(0), Interrupted: conn.interrupted}
}

func (conn *connection) autocommits() bool { return C.sq_get_autocommit(conn.c.api, conn.c.db) != 0 }

// writing reports whether a schema is in a write transaction, or with "" whether any is.
func (conn *connection) writing(schema string) bool {
	var name *C.char
	if schema != "" {
		name = cText(schema)
	}
	return C.sq_txn_state(conn.c.api, conn.c.db, name) == C.SQ_TXN_WRITE
}

func (conn *connection) firesTriggers() bool { return C.sq_fires_triggers(conn.c.api, conn.c.db) != 0 }

func (conn *connection) totalChanges() C.int { return C.sq_total_changes(conn.c.api, conn.c.db) }

func (conn *connection) counter(which C.int) C.int { return C.sq_counter(conn.c.api, conn.c.db, which) }

// readsDirty reports whether the connection may see what others in a shared cache have not committed.
func (conn *connection) readsDirty() bool {
	if conn.counter(C.SQ_CACHE_USED) == conn.counter(C.SQ_CACHE_USED_SHARED) {
		return false
	}
	rows, err := conn.query("PRAGMA read_uncommitted")
	return err != nil || len(rows) == 0 || rows[0][0].Int != 0
}
