package sqlite

import (
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/sqlspanner/sqlspanner/oracle"
	"github.com/sqlspanner/sqlspanner/sqlfunc"
)

// errScanIsCheaper stops a query that would read most of the table anyway.
var errScanIsCheaper = errors.New("a scan is cheaper")

// prober answers an oracle's queries from the indexes on both endpoint columns.
type prober struct {
	table      *edgeTable
	index      *storedDegrees // nil unless spanner_index has made them and they can be trusted
	typed      bool           // whether SQLite itself matches 17 with '17' in these columns
	programs   []program
	statements map[string]*statement
	effort     int

	rowsSQL, firstRowsSQL, digitsSQL, betweenSQL string
}

// newProber returns nil if the table lacks the indexes.
func newProber(t *edgeTable) (*prober, error) {
	p := &prober{table: t, statements: map[string]*statement{}}
	for _, column := range []int{t.columns.Src, t.columns.Dst} {
		seek := fmt.Sprintf("SELECT %s FROM %v WHERE %s = ?1 COLLATE BINARY", t.selection(), t.relation, t.column(column))
		plan, err := t.conn.query("EXPLAIN QUERY PLAN " + seek)
		if err != nil {
			return nil, err
		}
		for _, step := range plan {
			if detail := step[3].Bytes; strings.HasPrefix(detail, "SCAN") || strings.HasPrefix(detail, "MATERIALIZE") ||
				strings.Contains(detail, "USING AUTOMATIC") || strings.Contains(detail, "(ANY(") {
				return nil, nil
			}
		}
		program, err := t.conn.explain(seek)
		if err != nil {
			return nil, err
		}
		p.programs = append(p.programs, program)
	}
	if t.plain {
		format, err := t.conn.indexFormat(t.relation, t.columns)
		if err != nil {
			return nil, err
		}
		if p.index, err = format.open(); err != nil {
			return nil, err
		}
		p.typed = format.typed
	}

	weight := "NULL"
	if t.weighted {
		weight = t.column(t.columns.Weight)
	}
	p.rowsSQL = p.rowsQuery(weight, "IS NOT NULL")
	p.firstRowsSQL = p.rowsSQL + " ORDER BY 1 COLLATE BINARY"
	p.digitsSQL = p.rowsQuery(weight, "COLLATE BINARY BETWEEN '-' AND ':'")
	var seeks []string
	for _, parameters := range [][2]int{{1, 3}, {1, 4}, {2, 3}, {2, 4}} {
		seeks = append(seeks, fmt.Sprintf("SELECT %[1]s, %[2]s, %[3]s FROM %[4]v WHERE %[1]s = ?%[5]d COLLATE BINARY AND %[2]s = ?%[6]d COLLATE BINARY",
			t.column(t.columns.Src), t.column(t.columns.Dst), weight, t.relation, parameters[0], parameters[1]))
	}
	p.betweenSQL = strings.Join(seeks, " UNION ALL ")
	return p, nil
}

// rowsQuery returns the query for the rows at a vertex whose other end meets a condition. A row has
// that end, the weight, and the end's column. ?1 is the vertex as an integer or blob, and ?2 as text.
func (p *prober) rowsQuery(weight, condition string) string {
	t := p.table
	var arms []string
	for _, ends := range [][2]int{{t.columns.Src, t.columns.Dst}, {t.columns.Dst, t.columns.Src}} {
		near, far := t.column(ends[0]), t.column(ends[1])
		arm := fmt.Sprintf("SELECT %s, %s, %d FROM %v WHERE %[1]s %[5]s AND %s = ", far, weight, ends[1], t.relation, condition, near)
		// An integer column would match the text '017' with 17.
		arms = append(arms, arm+"?1 COLLATE BINARY", arm+"?2 COLLATE BINARY AND typeof("+near+") = 'text'")
	}
	return strings.Join(arms, " UNION ALL ")
}

func (p *prober) source() oracle.Source {
	if p.index != nil {
		return indexedProber{p}
	}
	return p
}

func (p *prober) close() {
	if p == nil {
		return
	}
	statements := p.statements
	p.statements = map[string]*statement{}
	for _, st := range statements {
		st.close()
	}
}

func (p *prober) statement(sql string) (st *statement, err error) {
	p.effort += queryEffort
	if st = p.statements[sql]; st == nil {
		if st, err = p.table.conn.prepare(sql); err == nil {
			p.statements[sql] = st
		}
	}
	return st, err
}

// spellings returns the values that an ID may be stored as: one that is not text, and one that is. Either may be NULL.
func (p *prober) spellings(id oracle.ID) []value {
	switch {
	case id.Kind() == oracle.Text:
		return []value{{}, text(id.Bytes())}
	case id.Kind() == oracle.Integer && !p.typed:
		return []value{sqlfunc.ValueOf(id), text(strconv.FormatInt(id.Int(), 10))}
	}
	return []value{sqlfunc.ValueOf(id), {}}
}

func everyRow() int { return math.MaxInt }

// run runs a query, and counts its rows.
func (p *prober) run(sql string, parameters []value, wanted func() int, visit func(a, b, c value) error) error {
	st, err := p.statement(sql)
	if err != nil {
		return err
	}
	if err := st.bind(parameters...); err != nil {
		return err
	}
	rows, limit := 0, oracle.RowLimit(p.table.budget)
	err = st.each(wanted, func(a, b, c value) error {
		if rows++; rows > limit {
			return oracle.ErrBudget
		}
		return visit(a, b, c)
	})
	p.table.rowsRead += rows
	p.effort += rows * rowEffort
	// A view's plan can look like a seek and yet pass over many rows for each that it returns.
	if err == nil && !p.table.plain && !p.table.tooLarge && st.steps() > 500*(rows+20) {
		return errScanIsCheaper
	}
	return err
}

func (p *prober) row(v oracle.ID, far, weight value, column int) (row oracle.Row, err error) {
	p.table.spelling.note(&far)
	if row.Neighbor, err = far.ID(""); err != nil {
		_, err = far.ID("column " + p.table.column(column))
	} else if p.table.weighted && row.Neighbor != v {
		if column == p.table.columns.Dst {
			row.Weight, err = weight.Weight(v, row.Neighbor)
		} else {
			row.Weight, err = weight.Weight(row.Neighbor, v)
		}
	}
	return row, err
}

// collect appends the rows of a rowsQuery. It calls seen, if given, on each.
func (p *prober) collect(rows []oracle.Row, sql string, v oracle.ID, wanted func() int, seen func(value, oracle.ID)) ([]oracle.Row, error) {
	err := p.run(sql, p.spellings(v), wanted, func(far, weight, column value) error {
		row, err := p.row(v, far, weight, int(column.Int))
		if rows = append(rows, row); seen != nil {
			seen(far, row.Neighbor)
		}
		return err
	})
	return rows, err
}

// Rows implements oracle.Source.
func (p *prober) Rows(v oracle.ID) ([]oracle.Row, error) {
	return p.collect(nil, p.rowsSQL, v, everyRow, nil)
}

// Order implements oracle.Source.
func (p *prober) Order() (int, error) {
	t := p.table
	switch {
	case p.index != nil:
		return p.index.vertices, nil
	case !t.tooLarge:
		return 0, errScanIsCheaper
	}
	return t.conn.queryInt("SELECT count(*) FROM (" + degreesQuery(t.relation, t.columns) + ")")
}

func (p *prober) sameRevision() (bool, error) {
	st, err := p.statement(p.index.sameRevisionSQL)
	if err != nil {
		return false, err
	}
	same, err := st.count(p.index.revision)
	return same == 1, err
}

// indexedProber is the prober of a table that has spanner_index's objects.
type indexedProber struct{ *prober }

// Degree implements oracle.IndexedSource.
func (p indexedProber) Degree(v oracle.ID) (int, error) {
	st, err := p.statement(p.index.degreeSQL)
	if err != nil {
		return 0, err
	}
	p.table.rowsRead++
	return st.count(sqlfunc.ValueOf(v))
}

// FirstRows implements oracle.IndexedSource. The indexes are in ID order, but for integers stored as
// text, which they sort among the other text.
func (p indexedProber) FirstRows(v oracle.ID, count int) ([]oracle.Row, error) {
	if !p.index.utf8 {
		return p.Rows(v)
	}
	distinct, last, lastValue := 0, v, value{}
	rows, err := p.collect(make([]oracle.Row, 0, count+1), p.firstRowsSQL, v, func() int { return count + 1 - distinct }, func(far value, id oracle.ID) {
		if misplaced := far.Kind == sqlfunc.Text && id.Kind() == oracle.Integer; !misplaced && id != last && id != v {
			distinct, last = distinct+1, id
		}
		lastValue = far
	})
	pastDigits := lastValue.Kind == sqlfunc.Blob || lastValue.Kind == sqlfunc.Text && lastValue.Bytes >= ":"
	if err != nil || distinct <= count || pastDigits || !p.index.integers {
		return rows, err
	}
	return p.collect(rows, p.digitsSQL, v, everyRow, nil)
}

// Between implements oracle.IndexedSource.
func (p indexedProber) Between(u, v oracle.ID) (rows []oracle.Row, err error) {
	for _, ends := range [][2]oracle.ID{{u, v}, {v, u}} {
		parameters := append(p.spellings(ends[0]), p.spellings(ends[1])...)
		err := p.run(p.betweenSQL, parameters, everyRow, func(src, dst, weight value) error {
			if a, b, ok, _ := sqlfunc.Endpoints(&src, &dst); !ok || a != ends[0] || b != ends[1] {
				return nil
			}
			row, err := p.row(ends[0], dst, weight, p.table.columns.Dst)
			rows = append(rows, oracle.Row{Neighbor: v, Weight: row.Weight})
			return err
		})
		if err != nil {
			return nil, err
		}
	}
	return rows, nil
}
