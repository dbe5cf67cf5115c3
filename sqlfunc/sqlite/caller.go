package sqlite

// #include "glue.h"
import "C"

import (
	"cmp"
	"errors"
	"regexp"
	"slices"
	"unsafe"

	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/core"
	"github.com/sqlspanner/sqlspanner/sqlfunc/sqlite/internal/bytecode"
	"github.com/sqlspanner/sqlspanner/sqlfunc/sqlite/internal/index"
)

// userStatement is a statement of the host's that has begun and not ended.
type userStatement struct {
	conn     *connection
	s        *C.sq_stmt
	sql      string
	readOnly bool
	compiled *bytecode.Program
}

// caller is the statement that makes a call. SQLite does not say which that is, so rarely it is one of several.
type caller []*userStatement

// emptyStatements is what SQLite skips before a statement, but not after EXPLAIN.
var emptyStatements = regexp.MustCompile(`^(?s:[\s;\x{feff}]|--[^\n]*|/\*.*?\*/)*`)

func (conn *connection) explain(sql string) (*bytecode.Program, error) {
	rows, err := conn.query("EXPLAIN " + sql[len(emptyStatements.FindString(sql)):])
	if err != nil || len(rows) == 0 {
		return nil, cmp.Or(err, errors.New("EXPLAIN gave no rows"))
	}
	return bytecode.Parse(rows, index.Owned), nil
}

func (u *userStatement) program() (p *bytecode.Program, err error) {
	if u.compiled == nil {
		u.compiled, err = u.conn.explain(u.sql)
	}
	return u.compiled, err
}

// programWithValues compiles the statement with its parameters' values in their places. It returns nil if it cannot.
func (u *userStatement) programWithValues() *bytecode.Program {
	if !u.conn.has(u.s) {
		return nil
	}
	sql := C.sq_expanded_sql(u.conn.c.api, u.s)
	defer C.sq_free(u.conn.c.api, unsafe.Pointer(sql))
	if sql == nil {
		return nil
	}
	p, _ := u.conn.explain(C.GoString(sql))
	return p
}

// plannedForValues reports whether SQLite may have chosen the statement's plan by its parameters' values.
func (u *userStatement) plannedForValues() bool {
	return u.counter(C.SQ_STATUS_REPREPARED) != 0 && C.sq_bind_parameter_count(u.conn.c.api, u.s) > 0
}

func (u *userStatement) writes() bool { return !u.readOnly }

func (u *userStatement) counter(which C.int) C.int {
	// Of several that may be the caller, any other can be finalized meanwhile.
	if !u.conn.has(u.s) {
		return 0
	}
	return C.sq_stmt_status(u.conn.c.api, u.s, which, 0)
}

func (u *userStatement) callsInTrigger() bool {
	if !u.writes() {
		return false
	}
	p, err := u.program()
	if err != nil {
		return true
	}
	_, inTrigger := p.Calls(readsGraph)
	return inTrigger
}

// caller finds the statement that is calling a function, among those that are running.
func (conn *connection) caller(id int) (c caller) {
	api := conn.c.api
	for s := C.sq_next_stmt(api, conn.c.db, nil); s != nil; s = C.sq_next_stmt(api, conn.c.db, s) {
		if conn.own[s] || C.sq_stmt_busy(api, s) == 0 || C.sq_sql(api, s) == nil {
			continue
		}
		c = append(c, conn.userStatement(s))
	}
	if len(c) <= 1 {
		return c
	}
	// One that waits for its next fetch has a row. In some versions, so has one that is working on that fetch.
	working := func(u *userStatement) bool { return C.sq_data_count(api, u.s) == 0 }
	calls := func(u *userStatement) bool { return u.calls(nameOf(id)) }
	if some := c.those(working); len(some) == 1 && calls(some[0]) {
		return some
	}
	return c.those(calls).those(working).those(func(u *userStatement) bool { return id >= 0 && functions[id].IsTable() || !u.holdsScope() })
}

// userStatement returns what is known of a running statement.
func (conn *connection) userStatement(s *C.sq_stmt) *userStatement {
	for _, scope := range conn.scopes {
		if len(scope.caller) == 1 && scope.caller[0].s == s {
			return scope.caller[0]
		}
	}
	return &userStatement{conn: conn, s: s, sql: C.GoString(C.sq_sql(conn.c.api, s)), readOnly: C.sq_stmt_readonly(conn.c.api, s) != 0}
}

func (u *userStatement) calls(function string) bool {
	p, err := u.program()
	if err != nil {
		return true
	}
	itself, inTrigger := p.Calls(func(name string) bool { return name == function })
	return itself || inTrigger
}

// holdsScope reports whether a scalar function would have found the statement's scope without asking.
func (u *userStatement) holdsScope() bool {
	return slices.ContainsFunc(u.conn.scopes, func(s *scope) bool { return s.auxiliary > 0 && s.caller.is(caller{u}) }) && !u.callsInTrigger()
}

// those returns the statements that meet a condition, or all if none does.
func (c caller) those(meets func(*userStatement) bool) caller {
	if some := slices.DeleteFunc(slices.Clone(c), func(u *userStatement) bool { return !meets(u) }); len(some) > 0 {
		return some
	}
	return c
}

func (c caller) is(other caller) bool {
	return slices.EqualFunc(c, other, func(a, b *userStatement) bool { return a.s == b.s })
}

func (c caller) overlaps(other caller) bool {
	return slices.ContainsFunc(c, func(a *userStatement) bool {
		return slices.ContainsFunc(other, func(b *userStatement) bool { return a.s == b.s })
	})
}

func (c caller) writes() bool { return slices.ContainsFunc(c, (*userStatement).writes) }

// may reports whether the caller's program has some property, or cannot be read.
func (c caller) may(has func(*bytecode.Program) bool) bool {
	return slices.ContainsFunc(c, func(u *userStatement) bool {
		p, err := u.program()
		return err != nil || has(p)
	})
}

// mayWrite reports whether the caller may write what one of the programs reads.
func (c caller) mayWrite(readers ...*bytecode.Program) bool {
	return c.writes() && c.may(func(p *bytecode.Program) bool { return slices.ContainsFunc(readers, p.MayWrite) })
}

// scans reports whether the caller goes through all of something that one of the programs reads.
func (c caller) scans(readers ...*bytecode.Program) bool {
	return slices.ContainsFunc(c, func(u *userStatement) bool {
		p, err := u.program()
		return err == nil && slices.ContainsFunc(readers, p.Scans)
	})
}

// draws reports whether the caller takes a setting of a function from random().
func (c caller) draws(f *core.Function) bool {
	var settings []int
	for _, name := range f.Settings {
		settings = append(settings, slices.Index(f.Arguments, name))
	}
	return slices.ContainsFunc(c, func(u *userStatement) bool {
		p, err := u.program()
		return err == nil && p.DrawsFor(f.Name, settings)
	})
}

// steps returns a number that changes whenever the caller has returned to the host.
func (c caller) steps() (sum C.int) {
	for _, u := range c {
		sum += u.counter(C.SQ_STATUS_STEPS)
	}
	return sum
}
