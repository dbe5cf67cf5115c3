package sqlite

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/sqlspanner/sqlspanner/sqlfunc"
)

// This file and triggers.go define format 1 of spanner_index's objects; docs/sqlite.md explains it. Stored degrees
// are trusted only if every object has exactly the text generated there, so that text must not change
// within a format.
const (
	formatVersion = 1
	objectPrefix  = "sqlspanner:"
)

// object is a table, index or trigger. Its SQL is "CREATE", its kind, its name and its definition.
type object struct{ kind, name, definition string }

func (o object) create(qualifier string) string {
	return "CREATE " + o.kind + " " + qualifier + sqlfunc.Quote(o.name) + o.definition
}

// indexFormat is the shape of an edge table, which decides the objects that it gets.
type indexFormat struct {
	relation
	conn    *connection
	columns sqlfunc.Columns
	typed   bool // both endpoint columns have an affinity

	// A REPLACE deletes the rows that it conflicts with, and no trigger fires. Triggers find those rows beforehand, by these keys.
	keys [][]keyColumn
	// The SQL of the unique indexes, as literals, to notice any that is added later.
	uniqueIndexes []string
	// defaulted are the key columns in which a NULL may turn into the default after the triggers have looked.
	defaulted []string
	// obstacle says why triggers could not keep degrees right, if they could not.
	obstacle string
}

type keyColumn struct{ name, collation string }

var hasAffinity = regexp.MustCompile(`(?i)INT|CHAR|CLOB|TEXT|^(REAL|FLOAT|DOUBLE|NUM)`)

func (conn *connection) pragma(r relation, pragma, subject string) ([][]value, error) {
	return conn.query(fmt.Sprintf("PRAGMA %s.%s(%s)", sqlfunc.Quote(r.schema), pragma, sqlfunc.Quote(subject)))
}

func (conn *connection) indexFormat(r relation, columns sqlfunc.Columns) (*indexFormat, error) {
	f := &indexFormat{relation: r, conn: conn, columns: columns, typed: true}
	withoutRowid, err := f.readKeys()
	if err != nil {
		return nil, err
	}
	rows, err := conn.pragma(r, "table_xinfo", r.name)
	if err != nil {
		return nil, err
	}
	rowid, watched := []string{"rowid", "_rowid_", "oid"}, f.watched()
	for _, row := range rows {
		name, declared, notNull, hasDefault, generated := row[1].Bytes, row[2].Bytes, row[3].Int != 0, row[4].Kind != sqlfunc.Null, row[6].Int != 0
		rowid = slices.DeleteFunc(rowid, func(alias string) bool { return strings.EqualFold(alias, name) })
		if name == columns.Names[columns.Src] || name == columns.Names[columns.Dst] {
			f.typed = f.typed && hasAffinity.MatchString(declared)
		}
		switch quoted := sqlfunc.Quote(name); {
		case !slices.Contains(watched, quoted):
		case generated:
			f.obstacle = "the column " + quoted + " is generated"
		case notNull && hasDefault:
			f.defaulted = append(f.defaulted, quoted)
		}
	}
	switch {
	case withoutRowid:
	case len(rowid) == 0:
		f.obstacle = "columns hide the rowid"
	default:
		f.keys = append(f.keys, []keyColumn{{rowid[0], "BINARY"}})
	}
	return f, nil
}

func (f *indexFormat) readKeys() (withoutRowid bool, err error) {
	indexes, err := f.conn.pragma(f.relation, "index_list", f.name)
	if err != nil {
		return false, err
	}
	slices.SortFunc(indexes, func(a, b []value) int { return strings.Compare(a[1].Bytes, b[1].Bytes) })
	for _, index := range indexes {
		name, unique, primary, partial := index[1].Bytes, index[2].Int != 0, index[3].Bytes == "pk", index[4].Int != 0
		if !unique {
			continue
		}
		parts, err := f.conn.pragma(f.relation, "index_xinfo", name)
		if err != nil {
			return false, err
		}
		var key []keyColumn
		for _, part := range parts {
			if inKey := part[5].Int != 0; inKey && (partial || part[1].Int < 0) {
				f.obstacle = "the unique index " + sqlfunc.Quote(name) + " is partial or on an expression"
			} else if inKey {
				key = append(key, keyColumn{sqlfunc.Quote(part[2].Bytes), sqlfunc.Quote(part[4].Bytes)})
			}
		}
		withoutRowid = withoutRowid || primary && parts[len(parts)-1][1].Int != -1
		f.keys = append(f.keys, key)
	}
	rows, err := f.conn.query("SELECT quote(sql) FROM " + sqlfunc.Quote(f.schema) + ".sqlite_master WHERE " + f.uniqueCondition() + " ORDER BY 1")
	for _, row := range rows {
		f.uniqueIndexes = append(f.uniqueIndexes, row[0].Bytes)
	}
	return withoutRowid, err
}

func (f *indexFormat) uniqueCondition() string {
	return "type = 'index' AND tbl_name = '" + strings.ReplaceAll(f.name, "'", "''") + "' COLLATE NOCASE AND substr(sql, 1, 13) = 'CREATE UNIQUE'"
}

// graphColumns returns the quoted endpoint columns, then the weight column if there is one.
func (f *indexFormat) graphColumns() (quoted []string) {
	for _, index := range []int{f.columns.Src, f.columns.Dst, f.columns.Weight} {
		if index >= 0 {
			quoted = append(quoted, sqlfunc.Quote(f.columns.Names[index]))
		}
	}
	return quoted
}

// watched returns the columns whose update can change the graph.
func (f *indexFormat) watched() []string {
	columns := f.graphColumns()
	for _, column := range slices.Concat(f.keys...) {
		if !slices.Contains(columns, column.name) {
			columns = append(columns, column.name)
		}
	}
	return columns
}

func objectName(table, role string) string { return objectPrefix + table + ":" + role }

// local and qualified name one of the table's objects, inside a trigger and outside.
func (f *indexFormat) local(role string) string { return sqlfunc.Quote(objectName(f.name, role)) }

func (f *indexFormat) qualified(role string) string {
	return sqlfunc.QuoteAll(f.schema, objectName(f.name, role))
}

// indexes returns the covering indexes.
func (f *indexFormat) indexes() (objects []object) {
	columns := f.graphColumns()
	for _, role := range []string{"forward", "backward"} {
		list := slices.Concat([]string{columns[0] + " COLLATE BINARY", columns[1] + " COLLATE BINARY"}, columns[2:])
		objects = append(objects, object{"INDEX", objectName(f.name, role), " ON " + sqlfunc.Quote(f.name) + " (" + strings.Join(list, ", ") + ")"})
		columns[0], columns[1] = columns[1], columns[0]
	}
	return objects
}
