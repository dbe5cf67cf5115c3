package sqlite

// #include "glue.h"
import "C"

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"runtime/cgo"
	"slices"
	"strings"
	"unsafe"

	"github.com/sqlspanner/sqlspanner/internal/helpers/parallel"
	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/core"
	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/edgelist"
)

// storedTable is a call that CREATE VIRTUAL TABLE has put in a schema, because its columns depend on its arguments.
// Nothing is stored but that statement, whose format is 1: see parseArguments.
//
// SQLite must connect to such a table before it can drop it. So whatever is wrong with one that exists is reported when it is read.
type storedTable struct {
	relation
	conn      *connection
	id        int
	arguments []value // as AllArguments names them
	call      core.Call
	// source has the edge table's columns as they were on connecting, and declared the table's own.
	source, declared []column
	problem          error // what kept it from finding those
}

type column struct{ name, kind, collation string }

func storedOf(handle C.uintptr_t) *storedTable { return cgo.Handle(handle).Value().(*storedTable) }

//export sqliteConnect
func sqliteConnect(handle unsafe.Pointer, id, count C.int, words **C.char, creating C.int, out *C.table, message **C.char) C.int {
	var texts []string
	for _, word := range unsafe.Slice(words, count) {
		texts = append(texts, C.GoString(word))
	}
	t := &storedTable{relation: relation{schema: texts[1], name: texts[2]}, conn: (*connection)(handle), id: int(id)}
	if err := t.connect(texts[3:], creating != 0); err != nil {
		*message = C.CString(core.ErrorText(functions[id].Name, err))
		return codeOf(err)
	}
	out.stored, out.columns = C.uintptr_t(cgo.NewHandle(t)), C.int(len(t.declared))
	return C.SQ_OK
}

//export sqliteDisconnect
func sqliteDisconnect(handle C.uintptr_t) { cgo.Handle(handle).Delete() }

// connect runs no query that reads the database, since SQLite is in the middle of compiling one.
func (t *storedTable) connect(words []string, creating bool) (err error) {
	defer parallel.Recover(&err)
	if t.problem = t.describe(words, creating); t.problem != nil && (creating || codeOf(t.problem) != C.SQ_ERROR) {
		return t.problem
	} else if t.problem != nil {
		t.source, t.declared = nil, []column{{name: "cannot be read: SELECT * says why"}}
	}
	var definitions []string
	for _, c := range t.declared {
		definition := edgelist.Quote(c.name)
		// The first would hide a column, and the second has no affinity in the STRICT table that it comes from.
		if kind := hiddenWord.ReplaceAllString(c.kind, "$0'"); kind != "" && !strings.EqualFold(kind, "ANY") {
			definition += " " + edgelist.Quote(kind)
		}
		definitions = append(definitions, definition+" COLLATE "+edgelist.Quote(cmp.Or(c.collation, "BINARY")))
	}
	return t.conn.errorFor(C.sq_declare_vtab(t.conn.c.api, t.conn.c.db, cText("CREATE TABLE x("+strings.Join(definitions, ", ")+")")))
}

var hiddenWord = regexp.MustCompile(`(?i)\bhidden\b`)

// describe works out the call and the columns. For a new table, it also fails for all that its tables' columns show to be wrong.
func (t *storedTable) describe(words []string, creating bool) (err error) {
	f := &functions[t.id]
	if t.arguments, err = parseArguments(f, words); err != nil {
		return err
	} else if t.call, err = parseCall(f, t.arguments); err != nil {
		return err
	}
	for _, role := range f.Roles() {
		if table, named := t.table(role); named && creating {
			if err := t.checkTable(table); err != nil {
				return err
			}
		}
	}
	if t.source, err = t.sourceColumns(); err != nil {
		return err
	}
	name, _ := t.sourceName()
	if t.declared = t.conn.withCollations(name, t.source); f.GivesRows {
		return nil
	}
	found, err := t.call.Mapping.Find(edgelist.SQLite, name, namesOf(t.source))
	all := t.declared
	t.declared = nil
	for _, at := range found.Per {
		t.declared = append(t.declared, all[at])
	}
	for _, name := range f.ColumnNames() {
		if slices.ContainsFunc(t.declared, func(c column) bool { return strings.EqualFold(c.name, name) }) {
			return fmt.Errorf("per names the column %s, which the result has too; give it another name in a view", name)
		}
		t.declared = append(t.declared, column{name: name})
	}
	return err
}

func (t *storedTable) table(role string) (core.Table, bool) {
	return t.call.Table(role, argumentNamed(t.call.Function, t.arguments, role))
}

func (t *storedTable) checkTable(table core.Table) error {
	parts, err := core.TableName(table.Role, table.Name)
	if err != nil {
		return err
	} else if len(parts) > 1 && t.schema != "temp" && !strings.EqualFold(parts[0], t.schema) {
		return fmt.Errorf("a table that is stored in %s can read only tables there, as a view can, and not %v; "+
			"create it as temp.%s, or put a name that has a dot in double quotes", t.schema, table.Name, edgelist.Quote(t.name))
	}
	name, _ := t.qualified(table)
	columns, err := t.columnsOf(name.Bytes)
	if err != nil {
		return err
	}
	found, err := table.Mapping.Find(edgelist.SQLite, name.Bytes, namesOf(columns))
	if err != nil {
		return err
	}
	return found.CheckSaid(t.call.Said)
}

// qualified returns a table's name as SQL. Unless the stored table is temporary, that is in its own schema, whatever the
// name of that has become, so that no file can read another one that is attached beside it.
func (t *storedTable) qualified(table core.Table) (value, error) {
	parts, err := core.TableName(table.Role, table.Name)
	if err == nil && t.schema != "temp" {
		parts = []string{t.schema, parts[len(parts)-1]}
	}
	return text(core.QuoteAll(parts...)), err
}

func (t *storedTable) sourceName() (string, error) {
	table, _ := t.table("edges")
	name, err := t.qualified(table)
	return name.Bytes, err
}

func (t *storedTable) sourceColumns() ([]column, error) {
	name, err := t.sourceName()
	if err != nil {
		return nil, err
	}
	columns, err := t.columnsOf(name)
	if err != nil && strings.Contains(err.Error(), "no such") {
		err = fmt.Errorf("%w. If that has been renamed or dropped, drop this table too, and create it again", err)
	}
	return columns, err
}

func (t *storedTable) columnsOf(name string) ([]column, error) {
	st, err := t.conn.prepare("SELECT * FROM " + name)
	switch {
	case err == nil:
	case strings.Contains(err.Error(), "called recursively") || strings.Contains(err.Error(), "circularly defined"):
		return nil, fmt.Errorf("%v is defined in terms of itself, through %s; create it from another table", t.relation, name)
	case codeOf(err) == C.SQ_ERROR:
		return nil, fmt.Errorf("%v cannot read %s: %w", t.relation, name, err)
	default:
		return nil, err
	}
	defer st.close()
	var columns []column
	for i, name := range st.columnNames() {
		columns = append(columns, column{name: name, kind: C.GoString(C.sq_column_decltype(t.conn.c.api, st.s, C.int(i)))})
	}
	return columns, nil
}

func namesOf(columns []column) (names []string) {
	for _, c := range columns {
		names = append(names, c.name)
	}
	return names
}

// withCollations adds those to a relation's columns. For a view, only the bytecode shows them: min() loads that of its argument.
func (conn *connection) withCollations(name string, columns []column) []column {
	var list, collations []string
	for _, c := range columns {
		list = append(list, "min("+edgelist.Quote(c.name)+")")
	}
	code, _ := conn.query("EXPLAIN SELECT " + strings.Join(list, ", ") + " FROM " + name)
	for _, row := range code {
		if row[1].Bytes == "CollSeq" {
			collations = append(collations, encodingSuffix.ReplaceAllString(row[5].Bytes, ""))
		}
	}
	columns = slices.Clone(columns)
	for i := 0; i < len(columns) && len(collations) >= len(columns); i++ {
		// EXPLAIN cuts a longer name.
		if collation := collations[len(collations)-len(columns)+i]; len(collation) < 18 {
			columns[i].collation = collation
		}
	}
	return columns
}

var encodingSuffix = regexp.MustCompile(`-(8|16LE|16BE|\?)$`)

// checkSource fails unless the table still has the columns of its source. SQLite connects anew after ALTER TABLE, but not after
// a table has been dropped and made again.
func (t *storedTable) checkSource() error {
	if t.arguments == nil {
		return t.problem
	}
	now, err := t.sourceColumns()
	const remedy = "open the database anew, or drop this table and create it again"
	switch {
	case err != nil:
		return err
	case t.problem != nil:
		return fmt.Errorf("%w. If that has been mended since, %s", t.problem, remedy)
	case !slices.Equal(now, t.source):
		return errors.New("the source of " + t.String() + " has been made again with other columns; " + remedy)
	}
	return nil
}
