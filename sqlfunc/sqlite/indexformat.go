package sqlite

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/sqlspanner/sqlspanner/sqlfunc"
)

// This file defines format 1 of spanner_index's objects; docs/sqlite.md explains it. Stored degrees
// are trusted only if every object has exactly the text generated here, so that text must not change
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

// canonical returns the SQL for the one form of an ID: 17 for 17.0 and '17'.
func canonical(x string) string {
	return strings.ReplaceAll("CASE WHEN typeof(@) = 'real' AND @ = CAST(@ AS INTEGER)"+
		" OR typeof(@) = 'text' AND @ COLLATE BINARY = CAST(CAST(@ AS INTEGER) AS TEXT) THEN CAST(@ AS INTEGER) ELSE @ END COLLATE BINARY", "@", x)
}

// arcsQuery returns a query for both directions (a, b) of every edge.
func arcsQuery(r relation, columns sqlfunc.Columns, union string) string {
	src, dst := canonical("e."+sqlfunc.Quote(columns.Names[columns.Src])), canonical("e."+sqlfunc.Quote(columns.Names[columns.Dst]))
	return fmt.Sprintf("SELECT %[1]s AS a, %[2]s AS b FROM %[3]v AS e WHERE %[1]s <> %[2]s %[4]s SELECT %[2]s, %[1]s FROM %[3]v AS e WHERE %[1]s <> %[2]s",
		src, dst, r, union)
}

// joined returns the SQL for whether the table has a row that joins the pair (a, b) of a row of pairs.
func (f *indexFormat) joined(pairs, table string) string {
	columns := f.graphColumns()
	holds := func(column, end string) string {
		column, end = "e."+column, "+"+pairs+"."+end
		seek := fmt.Sprintf("%s COLLATE BINARY IN (%s, CAST(%[2]s AS TEXT))", column, end)
		if f.typed {
			seek = fmt.Sprintf("%s COLLATE BINARY = %s", column, end)
		}
		return seek + " AND " + canonical(column) + " = " + end
	}
	const exists = "EXISTS (SELECT 1 FROM %s AS e WHERE %s AND %s)"
	return "(" + fmt.Sprintf(exists, table, holds(columns[0], "a"), holds(columns[1], "b")) +
		" OR " + fmt.Sprintf(exists, table, holds(columns[0], "b"), holds(columns[1], "a")) + ")"
}

// pairOf returns the SQL for the ordered pair of a row's endpoints, and for whether they make an edge.
func (f *indexFormat) pairOf(row string) (a, b, proper string) {
	columns := f.graphColumns()
	src, dst := canonical(row+"."+columns[0]), canonical(row+"."+columns[1])
	return "min(" + src + ", " + dst + ")", "max(" + src + ", " + dst + ")", src + " <> " + dst
}

// degreeObjects returns the stored degrees, and the triggers that keep them right.
//
// Before a write, the pairs of vertices that it may join or part go into "pending", with whether they
// are joined. After it, each is looked up again, and a difference moves two degrees. So duplicates,
// reversed rows and writes that end up ignored need no cases of their own. Whatever could break this
// scheme sets "stale" instead.
func (f *indexFormat) degreeObjects() []object {
	table, degrees, pending, state := sqlfunc.Quote(f.name), f.local("degrees"), f.local("pending"), f.local("state")
	trigger := func(role, event string, statements ...string) object {
		return object{"TRIGGER", objectName(f.name, role), " " + event + " BEGIN\n  " + strings.Join(statements, ";\n  ") + ";\nEND"}
	}
	known := "(SELECT count(*) FROM " + degrees + " WHERE vertex IN (NEW.a, NEW.b))"
	introduce := func(end string) string {
		return fmt.Sprintf("INSERT INTO %s SELECT NEW.%s, 0 WHERE NOT EXISTS (SELECT 1 FROM %[1]s WHERE vertex = NEW.%[2]s)", degrees, end)
	}
	objects := []object{
		{"TABLE", objectName(f.name, "state"), " (format INTEGER, vertices INTEGER, revision INTEGER, stale INTEGER)"},
		{"TABLE", objectName(f.name, "degrees"), " (vertex PRIMARY KEY, degree INTEGER) WITHOUT ROWID"},
		{"TABLE", objectName(f.name, "pending"), " (a, b, joined INTEGER, held INTEGER, PRIMARY KEY (a, b)) WITHOUT ROWID"},
		trigger("count", "AFTER UPDATE OF joined ON "+pending+" WHEN NEW.joined <> OLD.joined",
			"UPDATE "+state+" SET vertices = vertices - "+known, introduce("a"), introduce("b"),
			"UPDATE "+degrees+" SET degree = degree + NEW.joined - OLD.joined WHERE vertex = NEW.a",
			"UPDATE "+degrees+" SET degree = degree + NEW.joined - OLD.joined WHERE vertex = NEW.b",
			"DELETE FROM "+degrees+" WHERE vertex IN (NEW.a, NEW.b) AND degree = 0",
			"UPDATE "+state+" SET vertices = vertices + "+known),
	}

	// held marks the pairs of an insert or update, which outlast the deletes of its REPLACE.
	note := func(row, from, condition string, held int) string {
		a, b, proper := f.pairOf(row)
		return fmt.Sprintf("INSERT INTO %[1]s SELECT a, b, %[2]s, %[3]d FROM (SELECT %[4]s AS a, %[5]s AS b%[6]s WHERE %[7]s%[8]s) AS p"+
			" WHERE NOT EXISTS (SELECT 1 FROM %[1]s AS q WHERE q.a = p.a AND q.b = p.b)", pending, f.joined("p", table), held, a, b, from, condition, proper)
	}
	var conflicts, differences []string
	for _, key := range f.keys {
		condition := ""
		for _, column := range key {
			condition += fmt.Sprintf("c.%[1]s = NEW.%[1]s COLLATE %s AND ", column.name, column.collation)
		}
		conflicts = append(conflicts, note("c", " FROM "+table+" AS c", condition, 1))
	}
	for _, column := range f.watched() {
		differences = append(differences, fmt.Sprintf("OLD.%[1]s IS NOT NEW.%[1]s COLLATE BINARY", column))
	}
	unsafe := []string{
		"EXISTS (SELECT 1 FROM " + pending + " AS p WHERE joined <> " + f.joined("p", table) + ")",
		"EXISTS (SELECT 1 FROM sqlite_master WHERE " + f.uniqueCondition() + " AND sql NOT IN (" + strings.Join(f.uniqueIndexes, ", ") + "))",
	}
	for _, column := range f.defaulted {
		unsafe = append(unsafe, "NEW."+column+" IS NULL")
	}

	for _, write := range []struct {
		verb, when string
		rows       []string
	}{
		{"INSERT", "", []string{"NEW"}},
		{"UPDATE", " WHEN " + strings.Join(differences, " OR "), []string{"OLD", "NEW"}},
		{"DELETE", "", []string{"OLD"}},
	} {
		before := []string{"UPDATE " + state + " SET stale = 1 WHERE " + strings.Join(unsafe, " OR "), "DELETE FROM " + pending}
		before, held, finished := append(before, conflicts...), 1, ""
		if write.verb == "DELETE" {
			before, held, finished = nil, 0, " WHERE NOT held"
		}
		lost := "stale"
		for _, row := range write.rows {
			a, b, proper := f.pairOf(row)
			before = append(before, note(row, "", "", held))
			lost += fmt.Sprintf(" OR (%s) IS 1 AND NOT EXISTS (SELECT 1 FROM %s WHERE a = %s AND b = %s)", proper, pending, a, b)
		}
		event, role := write.verb+" ON "+table+write.when, strings.ToLower(write.verb)
		objects = append(objects, trigger("before_"+role, "BEFORE "+event, before...), trigger("after_"+role, "AFTER "+event,
			"UPDATE "+state+" SET revision = random(), stale = "+lost,
			"UPDATE "+pending+" SET joined = "+f.joined(pending, table),
			"DELETE FROM "+pending+finished))
	}
	return objects
}
