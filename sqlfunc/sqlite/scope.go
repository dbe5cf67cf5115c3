package sqlite

// #include "glue.h"
import "C"

import (
	"fmt"
	"runtime"
	"slices"
	"strings"
	"unsafe"

	"github.com/sqlspanner/sqlspanner/oracle"
	"github.com/sqlspanner/sqlspanner/sqlfunc"
)

// scope is what the calls in one run of a statement share, so that they see one graph.
type scope struct {
	c       *C.scope
	conn    *connection
	pinner  runtime.Pinner
	run     string // tells this run from any other while it has holders
	holders int

	readers []*reader
	sites   []*site // the most recent last
}

// site is a call with all its arguments parsed but the vertices. Most statements repeat a few of them for every row.
type site struct {
	id        int
	arguments []value
	call      sqlfunc.Call
	reader    *reader
	asked     int
	// Once the whole spanner is known, a row needs nothing else.
	graph      *oracle.Graph
	whole      *oracle.EdgeSet
	forecaster forecaster
}

const maxSites = 4

// scope returns the scope of the current call. SQLite does not say which statement made it, so a run
// is known by the statements that are running, and by how often each has been.
func (conn *connection) scope(holders int) *scope {
	run := fmt.Sprint(len(conn.reading))
	for _, s := range conn.running() {
		run += fmt.Sprintf(" %p:%d", s, C.sq_stmt_status(conn.c.api, s, C.SQ_STATUS_RUNS, 0))
	}
	at := slices.IndexFunc(conn.scopes, func(s *scope) bool { return s.run == run })
	if at < 0 {
		s := &scope{c: (*C.scope)(C.malloc(C.sizeof_scope)), conn: conn, run: run}
		s.pinner.Pin(s)
		*s.c = C.scope{_go: address(s)}
		at, conn.scopes = len(conn.scopes), append(conn.scopes, s)
	}
	conn.scopes[at].holders += holders
	return conn.scopes[at]
}

func (s *scope) release() {
	if s.holders--; s.holders > 0 {
		return
	}
	s.conn.scopes = slices.DeleteFunc(s.conn.scopes, func(other *scope) bool { return other == s })
	for _, r := range s.readers {
		r.close()
	}
	s.readers, s.sites = nil, nil
	for _, f := range s.c.forecast[:s.c.forecasts] {
		C.sqlspanner_free_batch(f.arguments)
		C.sqlspanner_free_batch(f.rows)
	}
	C.free(unsafe.Pointer(s.c))
	s.pinner.Unpin()
}

//export sqliteHoldScope
func sqliteHoldScope(handle unsafe.Pointer, holders C.int) *C.scope {
	return (*connection)(handle).scope(int(holders)).c
}

//export sqliteReleaseScope
func sqliteReleaseScope(handle unsafe.Pointer) { (*scope)(handle).release() }

// vertices returns how many of a function's first arguments are vertices.
func vertices(f *sqlfunc.Function) int {
	switch f.Result {
	case sqlfunc.NeighborRows:
		return 1
	case sqlfunc.EdgeRows, sqlfunc.CheckJSON:
		return 0
	}
	return 2
}

// site parses a call's arguments and opens its table, unless a recent call has.
func (s *scope) site(id int, cells []C.cell, count int) (*site, error) {
	f := &functions[id]
	required := len(f.Arguments)
	if count < required || count > required+2 {
		return nil, fmt.Errorf("takes %d to %d arguments, got %d; write %s", required, required+2, count, f.Usage())
	}
	rest := cells[vertices(f):]
	for _, known := range s.sites {
		if known.id == id && known.matches(rest) {
			return known, nil
		}
	}

	found := &site{id: id}
	named := map[string]value{"edges": text(sqlfunc.DefaultTable), "options": text("")}
	names := slices.Concat(f.Arguments, []string{"edges", "options"})[vertices(f):]
	for i := range rest {
		argument := readCell(&rest[i], nil)
		argument.Bytes = strings.Clone(argument.Bytes)
		found.arguments, named[names[i]] = append(found.arguments, argument), argument
	}
	if k, ok := named["k"]; ok {
		named["stretch"] = k
	}
	var err error
	if found.call, err = f.Call(named["options"]); err != nil {
		return nil, err
	}
	if err = found.call.Choose(named["stretch"], named["seed"]); err != nil {
		return nil, err
	}
	if found.reader, err = s.reader("edges", named["edges"], found.call.Params.Weighted, found.call.Memory); err != nil {
		return nil, err
	}
	if s.sites = append(s.sites, found); len(s.sites) > maxSites {
		s.sites = slices.Delete(s.sites, 0, 1)
	}
	return found, nil
}

func (s *site) matches(cells []C.cell) bool {
	if len(cells) != len(s.arguments) {
		return false
	}
	for i := range cells {
		known := &s.arguments[i]
		if cells[i]._type == C.SQ_INTEGER && known.Kind == sqlfunc.Integer && *bits(&cells[i]) == known.Int {
			continue
		}
		if readCell(&cells[i], nil) != *known {
			return false
		}
	}
	return true
}

// reader returns the statement's reader of a table.
func (s *scope) reader(argument string, name value, weighted bool, budget int64) (*reader, error) {
	for _, r := range s.readers {
		if r.weighted == weighted && r.budget == budget && slices.Contains(r.aliases, name) {
			return r, nil
		}
	}
	found, err := s.conn.resolve(argument, name)
	if err != nil {
		return nil, err
	}
	at := slices.IndexFunc(s.readers, func(r *reader) bool {
		return r.weighted == weighted && r.budget == budget && r.relation == found
	})
	if at < 0 {
		r, err := s.conn.openReader(found, weighted, budget, len(s.readers) == 0)
		if err != nil {
			return nil, err
		}
		at, s.readers = len(s.readers), append(s.readers, r)
	}
	s.readers[at].aliases = append(s.readers[at].aliases, name)
	return s.readers[at], nil
}
