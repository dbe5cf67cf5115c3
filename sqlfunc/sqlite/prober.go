package sqlite

import (
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/sqlspanner/sqlspanner/internal/graph"
	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/core"
	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/edgelist"
	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/policy"
	"github.com/sqlspanner/sqlspanner/sqlfunc/sqlite/internal/bytecode"
	"github.com/sqlspanner/sqlspanner/sqlfunc/sqlite/internal/index"
)

// errScanIsCheaper stops a query that would read most of the table anyway.
var errScanIsCheaper = errors.New("a scan is cheaper")

// prober answers an oracle's queries from the indexes on both endpoint columns.
type prober struct {
	table      *edgeTable
	index      *index.Degrees // nil unless spanner_index has made them, and their triggers are in place
	trusted    bool           // whether they are known to be right
	verified   bool           // whether a scan has been made to find out
	typed      bool           // whether SQLite itself matches 17 with '17' in these columns
	programs   []*bytecode.Program
	statements map[string]*statement
	spent      int           // in rows of a scan
	call       *policy.Meter // of the call in progress, if any

	sides      []*side
	betweenSQL string
}

// side is the graph.Source of one kind of neighbour list: the only one, or for arcs the outward or the inward one.
type side struct {
	*prober
	listings []edgelist.Listing
	// The queries for the rows at a vertex: if it is stored as a number or a blob, and if as text.
	rowsSQL, firstRowsSQL, digitsSQL [2]string
}

// newProber returns nil if the table lacks the indexes, or if only a scan can check its IDs.
func newProber(t *edgeTable) (*prober, error) {
	if t.columns.TwoIDSpaces {
		return nil, nil
	}
	p := &prober{table: t, statements: map[string]*statement{}}
	for _, column := range []int{t.columns.Src, t.columns.Dst} {
		seek := fmt.Sprintf("SELECT %s FROM %v WHERE %s = ?1 COLLATE BINARY", t.selection(), t.relation, t.column(column))
		if seeks, err := t.conn.seeks(seek); !seeks {
			return nil, err
		}
		program, err := t.conn.explain(seek)
		if err != nil {
			return nil, err
		}
		p.programs = append(p.programs, program)
	}
	// If no row has two endpoints, a scan says so.
	whole, err := t.conn.query(fmt.Sprintf("SELECT 1 FROM %v WHERE %s <> '' AND %s <> '' LIMIT 1", t.relation, t.column(t.columns.Src), t.column(t.columns.Dst)))
	if len(whole) == 0 {
		return nil, err
	}
	if t.plain {
		layout, err := index.Describe(t.conn.query, t.table(), t.columns)
		if err == nil && t.conn.firesTriggers() {
			p.index, err = layout.Open()
		}
		if err != nil {
			return nil, err
		}
		p.typed, p.trusted = layout.Typed, p.index != nil && p.index.Sealed
	}

	weight := "NULL"
	if t.columns.Weighted {
		weight = t.column(t.columns.Weight)
	}
	for _, listings := range t.columns.Sides() {
		s := &side{prober: p, listings: listings}
		for i, asText := range []bool{false, true} {
			s.rowsSQL[i] = s.rowsQuery(weight, "IS NOT NULL", asText)
			s.firstRowsSQL[i] = s.rowsSQL[i] + " ORDER BY 1 COLLATE BINARY"
			s.digitsSQL[i] = s.rowsQuery(weight, "COLLATE BINARY BETWEEN '-' AND ':'", asText)
		}
		p.sides = append(p.sides, s)
	}
	p.betweenSQL = fmt.Sprintf("SELECT %[1]s, %[2]s, %[3]s FROM %[4]v WHERE %[1]s = ?1 COLLATE BINARY AND %[2]s = ?2 COLLATE BINARY",
		t.column(t.columns.Src), t.column(t.columns.Dst), weight, t.relation)
	return p, nil
}

// rowsQuery returns the query for the rows at the vertex ?1 whose other end meets a condition. A row has
// that end, the weight, and the end's column.
func (p *side) rowsQuery(weight, condition string, asText bool) string {
	t := p.table
	var arms []string
	for _, listing := range p.listings {
		near, far := t.column(listing.Near), t.column(listing.Far)
		arm := fmt.Sprintf("SELECT %s, %s, %d FROM %v WHERE %[1]s %[5]s AND %s = ?1 COLLATE BINARY", far, weight, listing.Far, t.relation, condition, near)
		if asText {
			// An integer column would match the text '017' with 17.
			arm += " AND typeof(" + near + ") = 'text'"
		}
		arms = append(arms, arm)
	}
	return strings.Join(arms, " UNION ALL ")
}

func (p *prober) oracle() *graph.Table {
	columns := &p.table.columns
	sources := make([]graph.Source, len(p.sides))
	for i, s := range p.sides {
		switch {
		case !p.trusted:
			sources[i] = s
		case columns.Directed:
			sources[i] = indexedSide{s, p.index.ArcsSQL[i]}
		default:
			sources[i] = indexedSide{s, p.index.DegreeSQL}
		}
	}
	return columns.Oracle(sources, p.table.budget)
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
	p.spend(costs.Query)
	if st = p.statements[sql]; st == nil {
		if st, err = p.table.conn.prepare(sql); err == nil {
			p.statements[sql] = st
		}
	}
	return st, err
}

// spellings returns the values that an ID may be stored as.
func (p *prober) spellings(id graph.ID) []value {
	if id.Kind() == graph.Integer && !p.typed {
		return []value{core.ValueOf(id), text(strconv.FormatInt(id.Int(), 10))}
	}
	return []value{core.ValueOf(id)}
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
	rows, limit := 0, graph.RowLimit(p.table.budget)
	err = st.each(wanted, func(a, b, c value) error {
		if rows++; rows > limit {
			return graph.ErrBudget
		}
		return visit(a, b, c)
	})
	p.table.rowsRead += rows
	p.spend(rows * costs.Row)
	if err == nil && !p.table.plain && !p.table.tooLarge && !costs.IsSeek(st.steps(), rows) {
		return errScanIsCheaper
	}
	if err != nil {
		return err
	}
	return p.weighScan()
}

// row converts a row at v, unless it is no edge. column is that of the far end.
func (p *prober) row(v graph.ID, far, weight value, column int) (row graph.Row, isEdge bool, err error) {
	columns := &p.table.columns
	p.table.spelling.note(&far)
	if row.Neighbor, err = far.ID(""); err != nil {
		_, err = far.ID("column " + columns.Name(column))
	}
	switch {
	case err != nil || row.Neighbor == v || edgelist.Missing(row.Neighbor) || edgelist.Missing(v):
		return row, false, err
	case !columns.Weighted:
		return row, true, nil
	case column == columns.Dst:
		row.Weight, isEdge, err = weight.Length(columns, v, row.Neighbor)
	default:
		row.Weight, isEdge, err = weight.Length(columns, row.Neighbor, v)
	}
	return row, isEdge, err
}

// collect appends the edges that a rowsQuery gives for one spelling of v. It calls seen, if given, on each.
func (p *prober) collect(rows []graph.Row, sql [2]string, v graph.ID, spelled value, wanted func() int, seen func(value, graph.ID)) ([]graph.Row, error) {
	query := sql[0]
	if spelled.Kind == core.Text {
		query = sql[1]
	}
	err := p.run(query, []value{spelled}, wanted, func(far, weight, column value) error {
		row, isEdge, err := p.row(v, far, weight, int(column.Int))
		if isEdge {
			if rows = append(rows, row); seen != nil {
				seen(far, row.Neighbor)
			}
		}
		return err
	})
	return rows, err
}

// Rows implements graph.Source.
func (p *side) Rows(v graph.ID) (rows []graph.Row, err error) {
	for _, spelled := range p.spellings(v) {
		if rows, err = p.collect(rows, p.rowsSQL, v, spelled, everyRow, nil); err != nil {
			break
		}
	}
	return rows, err
}

// Order implements graph.Source.
func (p *prober) Order() (int, error) {
	t := p.table
	switch {
	case p.trusted:
		return p.index.Vertices, nil
	case !t.tooLarge:
		return 0, errScanIsCheaper
	}
	return t.conn.queryInt(index.CountSQL(t.table(), t.columns))
}

func (p *prober) sameRevision() (bool, error) {
	st, err := p.statement(p.index.SameRevisionSQL)
	if err != nil {
		return false, err
	}
	same, err := st.count(p.index.Revision)
	return same == 1, err
}

// indexedSide is a side whose stored degrees are trusted.
type indexedSide struct {
	*side
	degreeSQL string
}

// Degree implements graph.IndexedSource.
func (p indexedSide) Degree(v graph.ID) (int, error) {
	st, err := p.statement(p.degreeSQL)
	if err != nil {
		return 0, err
	}
	p.table.rowsRead++
	return st.count(core.ValueOf(v))
}

// FirstRows implements graph.IndexedSource. The indexes are in ID order, but for integers stored as
// text, which they sort among the other text.
func (p indexedSide) FirstRows(v graph.ID, count int) (rows []graph.Row, err error) {
	if !p.index.UTF8 {
		return p.Rows(v)
	}
	rows = make([]graph.Row, 0, count+1)
	for _, spelled := range p.spellings(v) {
		distinct, last, lastValue := 0, v, value{}
		rows, err = p.collect(rows, p.firstRowsSQL, v, spelled, func() int { return count + 1 - distinct }, func(far value, id graph.ID) {
			if misplaced := far.Kind == core.Text && id.Kind() == graph.Integer; !misplaced && id != last {
				distinct, last = distinct+1, id
			}
			lastValue = far
		})
		pastDigits := lastValue.Kind == core.Blob || lastValue.Kind == core.Text && lastValue.Bytes >= ":"
		if err == nil && distinct > count && !pastDigits && p.index.Integers {
			rows, err = p.collect(rows, p.digitsSQL, v, spelled, everyRow, nil)
		}
		if err != nil {
			break
		}
	}
	return rows, err
}

// Between implements graph.IndexedSource.
func (p indexedSide) Between(u, v graph.ID) (rows []graph.Row, err error) {
	for _, listing := range p.listings {
		src, dst := u, v
		if listing.Near == p.table.columns.Dst {
			src, dst = v, u
		}
		err := p.eachRowOf(src, dst, func(far, weight value) error {
			row, isEdge, err := p.row(src, far, weight, p.table.columns.Dst)
			if isEdge {
				rows = append(rows, graph.Row{Neighbor: v, Weight: row.Weight})
			}
			return err
		})
		if err != nil {
			return nil, err
		}
	}
	return rows, nil
}

// hasRow is Host.HasRow.
func (p *prober) hasRow(u, v graph.ID) (found bool, err error) {
	err = p.eachRowOf(u, v, func(_, _ value) error {
		found = true
		return nil
	})
	return found, err
}

// eachRowOf visits the rows from u to v.
func (p *prober) eachRowOf(u, v graph.ID, visit func(dst, weight value) error) error {
	matching := func(src, dst, weight value) error {
		if a, b, ok, _ := core.Endpoints(&src, &dst); !ok || a != u || b != v {
			return nil
		}
		return visit(dst, weight)
	}
	for _, src := range p.spellings(u) {
		for _, dst := range p.spellings(v) {
			if err := p.run(p.betweenSQL, []value{src, dst}, everyRow, matching); err != nil {
				return err
			}
		}
	}
	return nil
}
