package sqlite

// #include "glue.h"
import "C"

import (
	"fmt"

	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/edgelist"
	"github.com/sqlspanner/sqlspanner/sqlfunc/sqlite/internal/bytecode"
)

// watch notices that a table without a stored revision was written, or rolled back, while a statement probes it.
//
// SQLite counts changes for the whole connection only, and rollbacks not at all. But before it changes a table or
// index, it makes every other cursor on that let go of its page. So a query waits on the first row of each, and reads
// that row again when asked: if that takes a page from the cache, something has happened.
type watch struct {
	conn    *connection
	caller  caller
	queries []*statement
	// blind says that such a query can tell nothing, as when the file is mapped into memory.
	blind bool

	uncommitted    bool // whether the graph has rows that a rollback could take back
	changes, steps C.int
}

func (r *reader) newWatch() (*watch, error) {
	conn := r.conn
	w := &watch{conn: conn, caller: r.caller, changes: conn.totalChanges(), steps: r.caller.steps()}
	w.uncommitted = conn.writing("") || conn.readsDirty()
	sources, err := r.watched()
	w.blind = len(sources) == 0
	for _, source := range sources {
		var st *statement
		if st, err = conn.prepare("SELECT " + source + " CROSS JOIN (VALUES (1), (2))"); err != nil {
			break
		}
		w.queries = append(w.queries, st)
		if err = w.begin(st); err != nil {
			break
		}
	}
	if err != nil {
		w.close()
		return nil, err
	}
	return w, nil
}

// watched returns the start of a query for each column of the graph, or under a view for each table, as
// far as its FROM clause. It returns none if there is more to the graph than such tables.
func (r *reader) watched() (sources []string, err error) {
	if r.plain {
		columns := []int{r.columns.Src, r.columns.Dst, r.columns.Weight}
		if !r.columns.Weighted {
			columns = columns[:2]
		}
		for _, column := range columns {
			// An index may serve, and then updates of other columns go unnoticed, as they should.
			sources = append(sources, fmt.Sprintf("typeof(e.%s) FROM %v AS e", r.column(column), r.relation))
		}
		return sources, nil
	}
	if r.program.ReadsVirtual() {
		return nil, nil
	}
	databases, err := r.conn.databases()
	for _, db := range databases {
		tables, err := r.conn.query("SELECT tbl_name, rootpage FROM " + edgelist.Quote(db.name) + ".sqlite_master WHERE rootpage > 0")
		if err != nil {
			return nil, err
		}
		for _, table := range tables {
			if !r.program.Reads[bytecode.Tree{Database: db.number, Root: table[1].Int}] {
				continue
			}
			base := relation{schema: db.name, name: table[0].Bytes}
			names, err := r.conn.columnNames(base)
			if err != nil {
				return nil, err
			}
			sources = append(sources, fmt.Sprintf("typeof(e.%s) FROM %v AS e NOT INDEXED", edgelist.Quote(names[0]), base))
		}
	}
	return sources, err
}

// pages steps a query, and returns whether it has a row, and whether that took a page.
func (w *watch) pages(st *statement) (row, fetched bool, err error) {
	count := func() C.int { return w.conn.counter(C.SQ_CACHE_HIT) + w.conn.counter(C.SQ_CACHE_MISS) }
	before, code := count(), C.sq_step(w.conn.c.api, st.s)
	return code == C.SQ_ROW, count() != before, w.conn.errorFor(code)
}

func (w *watch) begin(st *statement) error {
	st.reset()
	row, fetched, err := w.pages(st)
	w.blind = w.blind || !row || !fetched
	return err
}

// intact reports whether the table is sure to be as it was.
func (w *watch) intact() (bool, error) {
	conn := w.conn
	dirty := conn.readsDirty()
	if !w.uncommitted && !dirty && !conn.writing("") && conn.totalChanges() == w.changes {
		return true, nil
	}
	if w.blind {
		return !dirty && w.caller.steps() == w.steps, nil
	}
	for _, st := range w.queries {
		row, fetched, err := w.pages(st)
		if err == nil {
			err = w.begin(st)
		}
		if err != nil || !row || fetched || w.blind {
			return false, err
		}
	}
	return true, nil
}

func (w *watch) close() {
	if w != nil {
		for _, st := range w.queries {
			st.close()
		}
	}
}
