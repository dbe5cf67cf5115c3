package sqlite

// #include "glue.h"
import "C"

import (
	"cmp"
	"errors"
	"fmt"
	"runtime"
	"slices"
	"unsafe"

	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/core"
	"github.com/sqlspanner/sqlspanner/sqlfunc/sqlite/internal/bytecode"
)

// scope is what the calls in one run of a statement share, so that they see one graph. It lasts as long as the
// statement holds it, by auxiliary data or a table function's cursor. Calls in the views that it reads share it too.
type scope struct {
	c         *C.scope
	conn      *connection
	pinner    runtime.Pinner
	caller    caller
	holders   int
	auxiliary int   // those of the holders that are auxiliary data
	changes   C.int // the connection's count when the scope began
	// ambiguous says that the call may belong to another scope, whose graph may be an older one.
	ambiguous bool

	readers []*reader
	sites   []*site // the most recent last
	stored  map[*storedTable]*keptRows
	opening bytecode.Reading  // the statement's last call that opened a reader
	queried *bytecode.Reading // the call in progress, if it has run queries that may have reloaded a schema

	answered bool // whether a call has succeeded
	mixing   map[*C.sq_context]*core.Mixing
	unmixed  *C.sq_context // the last that was found to need no more watching

	withheld     []value // arguments that were read from the bytecode, and their function
	withheldFrom int
}

// scope returns the scope for a call of a function, which the caller must then hold.
func (conn *connection) scope(id int) *scope {
	if s := conn.unpark(); s != nil {
		if conn.marked(s) {
			conn.scopes = append(conn.scopes, s)
			return s
		}
		s.end()
	}
	s := &scope{conn: conn, caller: conn.caller(id), changes: conn.totalChanges()}
	for _, other := range conn.scopes {
		if other.caller.is(s.caller) && (len(s.caller) == 1 || other.changes == s.changes) {
			return other
		}
		s.ambiguous = s.ambiguous || other.caller.overlaps(s.caller) && other.changes != s.changes && len(other.readers) > 0
	}
	s.c = (*C.scope)(C.malloc(C.sizeof_scope))
	s.pinner.Pin(s)
	*s.c = C.scope{_go: address(s)}
	conn.scopes = append(conn.scopes, s)
	return s
}

//export sqliteHoldScope
func sqliteHoldScope(handle unsafe.Pointer, id, holders C.int) *C.scope {
	conn := (*connection)(handle)
	if conn.current != nil {
		return conn.current.c
	}
	s := conn.scope(int(id))
	s.holders, s.auxiliary = s.holders+int(holders), s.auxiliary+int(holders)
	return s.c
}

//export sqliteReleaseScope
func sqliteReleaseScope(handle unsafe.Pointer) {
	s := (*scope)(handle)
	s.auxiliary--
	s.release()
}

func (s *scope) release() {
	if s.holders--; s.holders > 0 {
		return
	}
	conn := s.conn
	conn.scopes = slices.DeleteFunc(conn.scopes, func(other *scope) bool { return other == s })
	if len(s.readers) == 0 || len(s.caller) != 1 || s.caller[0].compiled == nil || !s.caller[0].callsInTrigger() {
		s.end()
		return
	}
	// SQLite drops a trigger's auxiliary data and cursors each time that it has run, and does not say whether it will run again.
	conn.unpark().end()
	for _, r := range s.readers {
		r.pause()
	}
	conn.parked = s
	conn.mark(s)
}

func (conn *connection) unpark() (s *scope) {
	s, conn.parked = conn.parked, nil
	return s
}

// mark leaves an error on the connection that names the scope. Every statement that begins, returns a row or
// ends replaces it, so as long as it is there, the scope's statement is still running and no other has.
func (conn *connection) mark(s *scope) {
	if C.sq_has_wal(conn.c.api) != 0 {
		C.sq_wal_checkpoint(conn.c.api, conn.c.db, cText(s.name()))
	}
}

func (conn *connection) marked(s *scope) bool {
	return C.sq_errcode(conn.c.api, conn.c.db) == C.SQ_ERROR && C.GoString(C.sq_errmsg(conn.c.api, conn.c.db)) == "unknown database: "+s.name()
}

func (s *scope) name() string { return fmt.Sprintf("sqlspanner %p", s) }

func (s *scope) end() {
	if s == nil {
		return
	}
	for _, r := range s.readers {
		r.close()
	}
	for _, use := range s.stored {
		use.watch.close()
	}
	s.readers, s.sites, s.stored = nil, nil, nil
	for _, f := range s.c.forecast[:s.c.forecasts] {
		C.sqlspanner_free_batch(f.arguments)
		C.sqlspanner_free_batch(f.rows)
	}
	C.free(unsafe.Pointer(s.c))
	s.pinner.Unpin()
}

// enter begins a call, and returns the scope of the one in which it is nested, if any.
func (s *scope) enter() (outer *scope) {
	outer, s.conn.current, s.c.calling = s.conn.current, s, 1
	return outer
}

// leave ends a call whose result is *err.
func (s *scope) leave(outer *scope, err *error) {
	if s.conn.current = outer; outer == s {
		return
	}
	if s.queried != nil && (*err == nil || codeOf(*err)&0xff == C.SQ_CORRUPT) {
		*err = cmp.Or(s.checkSchema(*s.queried), *err)
	}
	if *err != nil && codeOf(*err) == C.SQ_ERROR && s.mayHaveWritten() {
		*err = s.refusal(C.SQ_ERROR, (*err).Error())
	}
	s.queried, s.c.calling, s.answered = nil, 0, s.answered || *err == nil
}

var errAmbiguousCaller = errors.New("cannot tell which of several unfinished statements made this call, and the database was written " +
	"since one of them began; fetch all the rows of one before you go on with another")

// reader returns the statement's reader of a table, for a call.
func (s *scope) reader(reading bytecode.Reading, wanted core.Table, budget int64) (*reader, error) {
	for _, r := range s.readers {
		if slices.Contains(r.requests, wanted) {
			return r, nil
		}
	}
	if s.ambiguous {
		return nil, errAmbiguousCaller
	}
	s.beforeQueries(reading)
	found, err := s.conn.resolve(wanted.Role, wanted.Name)
	if err == nil {
		err = s.checkPublic(found)
	}
	if err != nil {
		return nil, err
	}
	at := slices.IndexFunc(s.readers, func(r *reader) bool {
		return r.relation == found && r.requests[0].Mapping.IsLike(wanted.Mapping) && r.requests[0].Memory == wanted.Memory
	})
	if at < 0 {
		r, err := s.openReader(found, wanted.Mapping, budget, reading)
		if err != nil {
			return nil, err
		}
		at, s.readers = len(s.readers), append(s.readers, r)
	}
	s.readers[at].requests = append(s.readers[at].requests, wanted)
	return s.readers[at], nil
}
