package sqlite

import (
	"fmt"
	"slices"
	"strings"

	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/core"
	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/edgelist"
	"github.com/sqlspanner/sqlspanner/sqlfunc/sqlite/internal/index"
)

// relation is a table or view, under the name that the schema has for it.
type relation struct {
	schema, name string
	plain        bool // neither a view nor a virtual table
	view         bool
}

func (r relation) String() string { return core.QuoteAll(r.schema, r.name) }

func (r relation) table() index.Table { return index.Table{Schema: r.schema, Name: r.name} }

func (conn *connection) columnNames(r relation) ([]string, error) {
	st, err := conn.prepare("SELECT * FROM " + r.String())
	if err != nil {
		return nil, err
	}
	defer st.close()
	return st.columnNames(), nil
}

func (conn *connection) columns(r relation, m edgelist.Mapping) (edgelist.Columns, error) {
	names, err := conn.columnNames(r)
	if err != nil {
		return edgelist.Columns{}, err
	}
	return m.Find(edgelist.SQLite, r.String(), names)
}

// rowidOf returns a name for a relation's rowid that none of its columns hides, or "" if there is none.
func (conn *connection) rowidOf(r relation, columns []string) (string, error) {
	for _, name := range []string{"rowid", "_rowid_", "oid"} {
		if r.view || slices.ContainsFunc(columns, func(column string) bool { return strings.EqualFold(column, name) }) {
			continue
		}
		st, err := conn.prepare("SELECT " + name + " FROM " + r.String())
		if st.close(); err != nil && strings.HasPrefix(err.Error(), "no such column") {
			break
		}
		return name, err
	}
	return "", nil
}

// seeks reports whether a query goes straight to its rows, by an index.
func (conn *connection) seeks(sql string) (bool, error) {
	plan, err := conn.query("EXPLAIN QUERY PLAN " + sql)
	return err == nil && !slices.ContainsFunc(plan, func(step []value) bool {
		detail := step[3].Bytes
		return strings.HasPrefix(detail, "SCAN") || strings.HasPrefix(detail, "MATERIALIZE") ||
			strings.Contains(detail, "USING AUTOMATIC") || strings.Contains(detail, "(ANY(")
	}), err
}

// hold keeps a transaction open on all that a relation reads, until the statement that it returns is closed.
// Without that, a statement that reads no table itself would see other connections' commits between our queries.
func (conn *connection) hold(r relation) (guard *statement, err error) {
	err = conn.nested(r, func() error {
		if guard, err = conn.prepare("SELECT count(*) FROM (SELECT 1 FROM " + r.String() + " LIMIT 0)"); err != nil {
			return err
		}
		return guard.step()
	})
	if err != nil {
		guard.close()
		return nil, err
	}
	return guard, nil
}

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
	parts, err := core.TableName(argument, name)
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
	rows, err := conn.query("SELECT name, rootpage, type FROM "+edgelist.Quote(r.schema)+
		".sqlite_master WHERE type IN ('table', 'view') AND name = ?1 COLLATE NOCASE", text(r.name))
	if len(rows) > 0 {
		r.name, r.plain, r.view = rows[0][0].Bytes, rows[0][1].Int > 0, rows[0][2].Bytes == "view"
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
