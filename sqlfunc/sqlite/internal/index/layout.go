package index

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/core"
	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/edgelist"
)

// Query runs a statement, and returns its rows.
type Query func(sql string, parameters ...core.Value) ([][]core.Value, error)

// Table is a table, under the names that the schema has for it.
type Table struct{ Schema, Name string }

func (t Table) String() string { return core.QuoteAll(t.Schema, t.Name) }

// Layout is the shape of an edge table, which decides the objects that it gets.
type Layout struct {
	Table
	// Typed says that both endpoint columns have an affinity, so that SQLite itself matches 17 with '17'.
	Typed bool
	// Obstacle says why triggers could not keep degrees right, if they could not.
	Obstacle string

	query      Query
	src, dst   string // quoted
	weight     string // not quoted; "" if there is none
	similarity bool   // whether a weight of 0 means no edge
	suffix     string // tells these objects from those for other columns

	// A REPLACE deletes the rows that it conflicts with, and no trigger fires. Triggers find those rows beforehand, by these keys.
	keys [][]keyColumn
	// The SQL of the unique indexes, as literals, to notice any that is added later.
	uniqueIndexes []string
	// defaulted are the key columns in which a NULL may turn into the default after the triggers have looked.
	defaulted []string
}

type keyColumn struct{ name, collation string }

var (
	hasAffinity = regexp.MustCompile(`(?i)INT|CHAR|CLOB|TEXT|^(REAL|FLOAT|DOUBLE|NUM)`)
	escapeName  = strings.NewReplacer("%", "%25", ":", "%3A", ",", "%2C")
)

// newLayout names a table's objects. Those for the endpoint columns that need no option have no suffix.
func newLayout(query Query, t Table, columns edgelist.Columns) *Layout {
	names := []string{columns.Names[columns.Src], columns.Names[columns.Dst]}
	l := &Layout{Table: t, query: query, src: edgelist.Quote(names[0]), dst: edgelist.Quote(names[1]), similarity: columns.Similarity}
	if columns.Weight >= 0 {
		l.weight = columns.Names[columns.Weight]
	}
	if l.similarity {
		names = append(names, l.weight)
	}
	if l.similarity || !columns.Standard() {
		l.suffix = suffixFor(names)
	}
	return l
}

func suffixFor(columns []string) string {
	escaped := make([]string, len(columns))
	for i, name := range columns {
		escaped[i] = escapeName.Replace(strings.TrimPrefix(name, edgelist.ByteOrderMark))
	}
	return "(" + strings.Join(escaped, ",") + ")"
}

// Describe returns the layout of a table whose graph is in the given columns.
func Describe(query Query, t Table, columns edgelist.Columns) (*Layout, error) {
	l := newLayout(query, t, columns)
	return l, l.read()
}

func (l *Layout) pragma(pragma, subject string) ([][]core.Value, error) {
	return l.query(fmt.Sprintf("PRAGMA %s.%s(%s)", edgelist.Quote(l.Schema), pragma, edgelist.Quote(subject)))
}

func (l *Layout) read() error {
	l.keys, l.uniqueIndexes, l.defaulted, l.Obstacle = nil, nil, nil, ""
	withoutRowid, err := l.readKeys()
	if err != nil {
		return err
	}
	rows, err := l.pragma("table_xinfo", l.Name)
	l.Typed = len(rows) > 0
	rowid, watched := []string{"rowid", "_rowid_", "oid"}, l.watched()
	for _, row := range rows {
		name, declared, notNull, hasDefault, generated := row[1].Bytes, row[2].Bytes, row[3].Int != 0, row[4].Kind != core.Null, row[6].Int != 0
		rowid = slices.DeleteFunc(rowid, func(alias string) bool { return strings.EqualFold(alias, name) })
		quoted := edgelist.Quote(name)
		if quoted == l.src || quoted == l.dst {
			l.Typed = l.Typed && hasAffinity.MatchString(declared)
		}
		switch {
		case !slices.Contains(watched, quoted):
		case generated:
			l.Obstacle = "the column " + quoted + " is generated"
		case notNull && hasDefault:
			l.defaulted = append(l.defaulted, quoted)
		}
	}
	switch {
	case withoutRowid:
	case len(rowid) == 0:
		l.Obstacle = "columns hide the rowid"
	default:
		l.keys = append(l.keys, []keyColumn{{rowid[0], "BINARY"}})
	}
	return err
}

func (l *Layout) readKeys() (withoutRowid bool, err error) {
	indexes, err := l.pragma("index_list", l.Name)
	if err != nil {
		return false, err
	}
	slices.SortFunc(indexes, func(a, b []core.Value) int { return strings.Compare(a[1].Bytes, b[1].Bytes) })
	for _, index := range indexes {
		name, unique, primary, partial := index[1].Bytes, index[2].Int != 0, index[3].Bytes == "pk", index[4].Int != 0
		if !unique {
			continue
		}
		parts, err := l.pragma("index_xinfo", name)
		if err != nil {
			return false, err
		}
		var key []keyColumn
		for _, part := range parts {
			if inKey := part[5].Int != 0; inKey && (partial || part[1].Int < 0) {
				l.Obstacle = "the unique index " + edgelist.Quote(name) + " is partial or on an expression"
			} else if inKey {
				key = append(key, keyColumn{edgelist.Quote(part[2].Bytes), edgelist.Quote(part[4].Bytes)})
			}
		}
		withoutRowid = withoutRowid || primary && parts[len(parts)-1][1].Int != -1
		l.keys = append(l.keys, key)
	}
	rows, err := l.query("SELECT quote(sql) FROM " + edgelist.Quote(l.Schema) + ".sqlite_master WHERE " + l.uniqueCondition() + " ORDER BY 1")
	for _, row := range rows {
		l.uniqueIndexes = append(l.uniqueIndexes, row[0].Bytes)
	}
	return withoutRowid, err
}

func (l *Layout) uniqueCondition() string {
	return "type = 'index' AND tbl_name = " + edgelist.Literal(l.Name) + " COLLATE NOCASE AND substr(sql, 1, 13) = 'CREATE UNIQUE'"
}

// graphColumns returns the quoted endpoint columns, then the weight column if there is one.
func (l *Layout) graphColumns() []string {
	if l.weight == "" {
		return []string{l.src, l.dst}
	}
	return []string{l.src, l.dst, edgelist.Quote(l.weight)}
}

// watched returns the columns whose update can change the graph.
func (l *Layout) watched() []string {
	columns := l.graphColumns()
	for _, column := range slices.Concat(l.keys...) {
		if !slices.Contains(columns, column.name) {
			columns = append(columns, column.name)
		}
	}
	return columns
}
