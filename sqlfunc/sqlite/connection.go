// Package sqlite binds the sqlspanner functions to SQLite. They read the edge table through the
// caller's own connection: by indexed probes when few edges are asked about, and otherwise by one scan.
package sqlite

// #include "glue.h"
import "C"

import (
	"errors"
	"runtime"
	"strings"
	"sync"
	"unsafe"

	_ "github.com/sqlspanner/sqlspanner/internal/fork" // defines sqlspanner_forked
	"github.com/sqlspanner/sqlspanner/sqlfunc"
)

// connection is the binding's state for one SQLite connection. SQLite lets one thread at a time use it.
type connection struct {
	c      *C.connection
	pinner runtime.Pinner

	scopes     []*scope
	remembered []*edgeTable // from earlier statements, the most recent first
	own        map[*C.sq_stmt]bool
	reading    []string     // the tables in whose queries the current call is nested
	flush      func() error // takes the rows of the scan in progress
	spare      *C.batch
}

var (
	functions = sqlfunc.Functions()
	// connections holds the *C.sq_db of those that have the functions.
	connections sync.Map
)

// The functions that are not in sqlfunc.Functions.
const (
	versionID = -1 - iota
	indexID
	dropIndexID
)

var otherNames = map[int]string{versionID: "spanner_version", indexID: "spanner_index", dropIndexID: "spanner_drop_index"}

//export sqliteOpen
func sqliteOpen(owner *C.connection) (code C.int) {
	if _, loaded := connections.LoadOrStore(owner.db, true); loaded {
		return C.SQ_OK
	}
	conn := &connection{c: owner, own: map[*C.sq_stmt]bool{}}
	conn.pinner.Pin(conn)
	owner._go = address(conn)

	code = C.sqlspanner_add_scan(owner)
	for id, name := range otherNames {
		flags := C.int(C.SQ_DIRECTONLY)
		if id == versionID {
			flags = 0
		}
		code = max(code, C.sqlspanner_add_scalar(owner, cText(name), C.int(id), flags))
	}
	for id, f := range functions {
		columns := map[sqlfunc.Result][]string{sqlfunc.EdgeRows: {"src", "dst", "weight"}, sqlfunc.NeighborRows: {"neighbor"}}[f.Result]
		if columns == nil {
			code = max(code, C.sqlspanner_add_scalar(owner, cText(f.Name), C.int(id), 0))
			continue
		}
		schema := "CREATE TABLE x(" + strings.Join(columns, ", ") + ", arg_" +
			strings.Join(f.Arguments, " HIDDEN, arg_") + " HIDDEN, arg_edges HIDDEN, arg_options HIDDEN)"
		code = max(code, C.sqlspanner_add_table(owner, cText(f.Name), C.int(id), C.int(len(f.Arguments)), cText(schema), C.int(len(columns))))
	}
	return code
}

//export sqliteClose
func sqliteClose(handle unsafe.Pointer) {
	conn := (*connection)(handle)
	connections.Delete(conn.c.db)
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
		return sqlfunc.ErrInterrupted
	}
	return hostError{code, C.GoString(C.sq_errmsg(conn.c.api, conn.c.db))}
}

func codeOf(err error) C.int {
	var fromHost hostError
	switch {
	case errors.Is(err, sqlfunc.ErrInterrupted):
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

func (conn *connection) host() sqlfunc.Host {
	return sqlfunc.Host{Workers: runtime.GOMAXPROCS(0), Interrupted: conn.interrupted}
}

func (conn *connection) autocommits() bool { return C.sq_get_autocommit(conn.c.api, conn.c.db) != 0 }

// running returns the caller's statements that have begun and not ended. One of them made the current call.
func (conn *connection) running() (statements []*C.sq_stmt) {
	for s := C.sq_next_stmt(conn.c.api, conn.c.db, nil); s != nil; s = C.sq_next_stmt(conn.c.api, conn.c.db, s) {
		if !conn.own[s] && C.sq_stmt_busy(conn.c.api, s) != 0 {
			statements = append(statements, s)
		}
	}
	return statements
}
