package sqlite

// #include "glue.h"
import "C"

import (
	"fmt"
	"slices"
	"strconv"

	"github.com/sqlspanner/sqlspanner/internal/graph"
	"github.com/sqlspanner/sqlspanner/internal/helpers/memory"
	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/core"
	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/edgelist"
	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/result"
)

// edgeTable is what is known about one state of an edge table. Later statements reuse it while its
// signature stays the same.
type edgeTable struct {
	relation
	conn      *connection
	columns   edgelist.Columns
	rowid     string // its name, if the columns are Tagged and the table has one
	budget    int64
	signature string
	users     int // readers, and the connection's memory

	snapshot *core.Snapshot // nil until it is needed
	prober   *prober        // nil unless snapshot probes
	tooLarge bool
	spelling spelling
	rowsRead int
}

// spelling notes the kinds of value that integer IDs came as, so that results can have the table's own.
type spelling uint8

func (s *spelling) note(v *value) {
	if *s&(1<<v.Kind) == 0 && (v.Kind == core.Integer || v.Kind == core.Float ||
		v.Kind == core.Text && graph.TextID(v.Bytes).Kind() == graph.Integer) {
		*s |= 1 << v.Kind
	}
}

func (s spelling) spell(id graph.ID) value {
	switch {
	case id.Kind() == graph.Integer && s == 1<<core.Text:
		return text(strconv.FormatInt(id.Int(), 10))
	case id.Kind() == graph.Integer && s == 1<<core.Float:
		return value{Kind: core.Float, Float: float64(id.Int())}
	}
	return core.ValueOf(id)
}

// inType spells a result as the table does, if it is an ID.
func (s spelling) inType(t result.Type, v value) value {
	if t == result.ID && v.Kind == core.Integer {
		return s.spell(graph.IntID(v.Int))
	}
	return v
}

func (t *edgeTable) column(index int) string { return t.columns.Name(index) }

// selection returns the columns that the graph is made of.
func (t *edgeTable) selection() string {
	list := t.column(t.columns.Src) + ", " + t.column(t.columns.Dst)
	if t.columns.Weighted {
		list += ", " + t.column(t.columns.Weight)
	}
	return list
}

// inRowOrder returns the FROM clause that reads the rows in the order in which a filter is likeliest to.
func (t *edgeTable) inRowOrder() string { return " FROM " + t.String() + " NOT INDEXED" }

// furtherColumns returns those of the groups, and then the coordinates.
func (t *edgeTable) furtherColumns() (list []string) {
	for _, at := range slices.Concat(t.columns.Per, t.columns.Coordinates) {
		list = append(list, t.column(at))
	}
	return list
}

// byRowid reports whether the rows' tags are their rowids. Otherwise they are their positions in allColumns.
func (t *edgeTable) byRowid() bool { return t.plain && t.rowid != "" }

// allColumns returns the query whose order says which of two rows is the first. One for fewer columns might use an index.
func (t *edgeTable) allColumns() string {
	if t.rowid == "" {
		return "SELECT *" + t.inRowOrder()
	}
	return "SELECT *, " + t.rowid + t.inRowOrder()
}

// cellsOf returns where that query has the cells of a layout, for sqlspanner_fetch_tagged.
func (t *edgeTable) cellsOf(l layout) []C.int {
	cells := []C.int{-1}
	if t.rowid != "" {
		cells[0] = C.int(len(t.columns.Names))
	}
	for _, at := range l {
		cells = append(cells, C.int(at))
	}
	return cells
}

func (t *edgeTable) loaded() bool { return t.snapshot != nil && t.snapshot.Graph() != nil }

func (t *edgeTable) release() {
	if t.users--; t.users == 0 && t.snapshot != nil {
		t.snapshot.Stop()
		if t.loaded() {
			memory.Freed(t.snapshot.Graph().Bytes())
		}
		t.snapshot = nil
	}
}

// maxRemembered is how many tables a connection keeps from earlier statements.
const maxRemembered = 4

// recall returns what the connection remembers of a table in the same state as t, or else t, which it then remembers.
func (conn *connection) recall(t *edgeTable) *edgeTable {
	var others []*edgeTable
	room := t.budget
	for _, old := range conn.remembered {
		sameUse := old.relation == t.relation && old.columns.Key() == t.columns.Key()
		if old.loaded() {
			room -= 2 * old.snapshot.Graph().Bytes()
		}
		switch {
		case sameUse && old.budget == t.budget && old.signature == t.signature && slices.Equal(old.columns.Names, t.columns.Names):
			t = old
			t.users--
		case sameUse && t.signature != "" || room < t.budget/2 || len(others) == maxRemembered-1:
			old.release()
		default:
			others = append(others, old)
		}
	}
	if conn.remembered = others; t.signature != "" {
		t.users++
		conn.remembered = slices.Insert(others, 0, t)
	}
	return t
}

// maxNesting is how deep views that call the functions may be stacked.
const maxNesting = 16

// nested runs queries on the table, unless the current call comes from one of them.
func (conn *connection) nested(r relation, queries func() error) error {
	if slices.Contains(conn.reading, r.String()) || len(conn.reading) == maxNesting {
		return fmt.Errorf("the view %v is defined in terms of its own spanner, or too many others; "+
			"pass the table that it is made from as the argument edges", r)
	}
	conn.reading = append(conn.reading, r.String())
	defer func() { conn.reading = conn.reading[:len(conn.reading)-1] }()
	return queries()
}

// load reads the whole table, and replaces the snapshot.
func (t *edgeTable) load() error {
	if t.tooLarge {
		return graph.ErrBudget
	}
	g, err := t.scan()
	if t.tooLarge = err == graph.ErrBudget; err == nil {
		t.prober.close()
		t.snapshot, t.prober = core.Loaded(g, t.budget, t.conn.host()).Of(t.columns), nil
	}
	return err
}
