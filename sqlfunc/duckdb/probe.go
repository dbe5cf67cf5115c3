package duckdb

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"regexp"
	"strings"
	"sync/atomic"

	"github.com/sqlspanner/sqlspanner/internal/graph"
	"github.com/sqlspanner/sqlspanner/internal/helpers/parallel"
	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/core"
	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/edgelist"
)

// location is what the caller's own plan has found out about a table that may be probed.
type location struct {
	// database is the path of the table's database, if that is a file, read-only and not encrypted.
	database string
	// parquet has a Parquet file's number of rows, a space, and its first sqlspanner_graph, if the caller may read files.
	parquet string
}

// locateSQL returns the query for a location.
func locateSQL(parts []string) string {
	database, parquet := "NULL::VARCHAR", "NULL::VARCHAR"
	if len(parts) == 3 {
		// The temporary files are counted because that fails under disabled_filesystems, which cannot be read.
		database = fmt.Sprintf(builtIn(`(SELECT any_value(path) FROM duckdb_databases() WHERE readonly AND NOT encrypted AND type = 'duckdb'
			AND lower(database_name) = lower(%s) AND (SELECT sqlspanner_yes(count_star()) FROM duckdb_temporary_files()))`), edgelist.Literal(parts[0]))
	}
	if isParquet(parts) {
		parquet = fmt.Sprintf(builtIn(`CASE WHEN current_setting('enable_external_access') THEN concat((SELECT count_star() FROM %s), ' ',
			(SELECT COALESCE(*COLUMNS('^(%s|sqlspanner_none)$'), NULL) FROM (SELECT *, NULL AS sqlspanner_none FROM %[1]s) LIMIT 1)) END`),
			core.QuoteAll(parts...), edgelist.AdjacencyGraph)
	}
	return fmt.Sprintf(builtIn("SELECT struct_pack(database := %s, parquet := %s) AS sqlspanner_besides"), database, parquet)
}

func locationIn(v *vector, row int) location {
	if fields, _ := v.fields(); len(fields) != 2 || fields[0] != "database" || v.null(row) {
		return location{}
	}
	return location{strings.Clone(v.field(0).value(row).Bytes), strings.Clone(v.field(1).value(row).Bytes)}
}

var errWholeTable = errors.New("probe=true is for single edges and vertices, and this call reads the whole table; leave it out")

// probe returns a view that queries the table, if it is certain to see what the caller would.
func (g *source) probe(call *core.Call) (_ *view, err error) {
	parts, budget := g.request.Table, call.Memory
	parquet := g.file.database == "" && isParquet(parts)
	switch {
	case !call.Local():
		return nil, errWholeTable
	case parquet && g.file.parquet == "":
		return nil, errors.New("probe=true reads a Parquet file by itself, and so needs the setting enable_external_access")
	case parquet:
	case len(parts) != 3:
		return nil, errors.New("probe=true needs the table's full name, as in 'mydb.main.edges', " +
			"since a shorter one might mean a temporary table or a CTE")
	case g.file.database == "":
		return nil, fmt.Errorf("probe=true needs %s to be a DuckDB file that is attached read-only and not encrypted, "+
			"since its queries have neither this transaction nor the key", edgelist.Quote(parts[0]))
	}
	source := &prober{interrupted: g.host.Interrupted, buffers: buffersFor(budget)}
	if source.file, err = g.db.openProbed(g.file.database, g.host.Workers); err != nil {
		return nil, err
	}
	seen := ""
	if parquet {
		source.table, seen = core.QuoteAll(parts...), g.file.parquet
		if source.columns, err = g.request.columns(call.Mapping); err == nil && !source.columns.Adjacency {
			err = errPlainParquet
		}
	} else {
		source.table = core.QuoteAll(probedName, parts[1], parts[2])
		err = source.describe(parts, call.Mapping)
	}
	if err != nil {
		return nil, err
	}
	if g.request.Varying && g.rows.loadOf(source.columns) == nil {
		return nil, errVaryingColumns
	}
	var snapshot *core.Snapshot
	if source.columns.Adjacency {
		l := &lookup{file: source.file, table: source.table, budget: budget, parquet: parquet, rowsRead: &source.rowsRead, interrupted: source.interrupted}
		if snapshot, err = l.snapshot(call, g.host, seen); err != nil {
			return nil, err
		}
	} else {
		if err := cmp.Or(source.columns.CheckSaid(call.Said), source.checkRows()); err != nil {
			return nil, err
		}
		host := g.host
		host.HasRow = source.hasRow
		var sides []graph.Source
		for _, listings := range source.columns.Sides() {
			sides = append(sides, side{source, listings})
		}
		snapshot = core.Probed(source.columns.Oracle(sides, budget), budget, host).Of(source.columns)
	}
	return &view{
		probed: source.file, rowsRead: func() int { return int(source.rowsRead.Load()) },
		snapshot: parallel.Start(func(context.Context) (*core.Snapshot, error) { return snapshot, nil }),
	}, nil
}

// prober queries a table.
type prober struct {
	file        *probedFile
	table       string
	columns     edgelist.Columns
	idType      string
	buffers     int64
	rowsRead    atomic.Int64
	interrupted func() error
}

func (p *prober) describe(parts []string, m edgelist.Mapping) (err error) {
	// duckdb_columns() would tell both things at once, but takes 30 ms.
	stored := false
	err = p.file.query(lookupBuffers, `SELECT 1 FROM duckdb_tables()
		WHERE database_name = '`+probedName+`' AND lower(schema_name) = lower($1) AND lower(table_name) = lower($2)`,
		parameters{texts: parts[1:]}, func(columns []*vector) error {
			stored = stored || columns[0].size > 0
			return nil
		})
	if err != nil {
		return err
	} else if !stored {
		return fmt.Errorf("probe=true needs a stored table, which %s is not: a view might read data from elsewhere", core.QuoteAll(parts...))
	}
	var names, types []string
	err = p.file.query(lookupBuffers, "DESCRIBE FROM "+p.table, parameters{}, func(columns []*vector) error {
		for row := range columns[0].size {
			name, _, _ := strings.Cut(columns[1].text(row), " COLLATE ")
			names, types = append(names, strings.Clone(columns[0].text(row))), append(types, strings.Clone(name))
		}
		return nil
	})
	if err != nil {
		return err
	}
	if p.columns, err = m.Find(edgelist.DuckDB, core.QuoteAll(parts...), names); err != nil || p.columns.Adjacency {
		return err
	}
	if p.idType = types[p.columns.Src]; p.idType != types[p.columns.Dst] || !probeableType.MatchString(p.idType) {
		return fmt.Errorf("probe=true needs both endpoint columns to have one number, VARCHAR, BLOB or UUID type, got %s and %s",
			p.idType, types[p.columns.Dst])
	}
	if p.columns.NoText = p.idType != "VARCHAR"; !p.columns.TwoIDSpaces {
		return nil
	}
	overlap := fmt.Sprintf("SELECT %s FROM %s WHERE %[1]s IN (SELECT %[3]s FROM %[2]s) AND %[1]s::VARCHAR <> '' LIMIT 1", p.column(p.columns.Src), p.table, p.column(p.columns.Dst))
	return p.file.query(p.buffers, overlap, parameters{}, func(columns []*vector) error {
		first := columns[0].value(0)
		id, err := first.ID("column " + p.column(p.columns.Src))
		return cmp.Or(err, p.columns.Overlap(id))
	})
}

// checkRows fails if the table has rows, and none of them has two endpoints.
func (p *prober) checkRows() error {
	ends := "SELECT " + p.column(p.columns.Src) + " AS u, " + p.column(p.columns.Dst) + " AS v FROM " + p.table
	whole := false
	err := p.file.query(p.buffers, "FROM ("+ends+") WHERE length(u::VARCHAR) > 0 AND length(v::VARCHAR) > 0 OR typeof(u) = 'BLOB' AND u IS NOT NULL AND v IS NOT NULL LIMIT 1",
		parameters{}, func(columns []*vector) error {
			whole = whole || columns[0].size > 0
			return nil
		})
	if whole || err != nil {
		return err
	}
	return p.file.query(p.buffers, ends+" LIMIT 1", parameters{}, func(columns []*vector) error {
		return p.columns.NoEdges(fmt.Sprintf("%v and %v", columns[0].value(0), columns[1].value(0)))
	})
}

// hasRow is Host.HasRow.
func (p *prober) hasRow(u, v graph.ID) (found bool, err error) {
	sql := fmt.Sprintf("SELECT %s, %s FROM %s WHERE %[1]s = TRY_CAST($1 AS %[4]s) AND %[2]s = TRY_CAST($2 AS %[4]s)",
		p.column(p.columns.Src), p.column(p.columns.Dst), p.table, p.idType)
	err = p.file.query(p.buffers, sql, parameters{texts: []string{castable(u), castable(v)}}, func(columns []*vector) error {
		for i := range columns[0].size {
			src, dst := columns[0].value(i), columns[1].value(i)
			a, b, ok, _ := core.Endpoints(&src, &dst)
			found = found || ok && a == u && b == v
		}
		return p.interrupted()
	})
	return found, err
}

var probeableType = regexp.MustCompile(`^(U?(TINY|SMALL|BIG|HUGE)INT|U?INTEGER|DOUBLE|FLOAT|DECIMAL\(\d+,\d+\)|VARCHAR|BLOB|UUID)$`)

func (p *prober) column(index int) string { return p.columns.Name(index) }

// side is the graph.BatchSource of one kind of neighbour list: the only one, or for arcs the outward or the inward one.
type side struct {
	*prober
	listings []edgelist.Listing
}

// Rows implements graph.Source.
func (p side) Rows(v graph.ID) ([]graph.Row, error) {
	rows, err := p.RowsOfAll([]graph.ID{v}, math.MaxInt32)
	if err != nil {
		return nil, err
	}
	return rows[0], nil
}

// RowsOfAll implements graph.BatchSource.
func (p side) RowsOfAll(vertices []graph.ID, limit int) ([][]graph.Row, error) {
	if err := p.interrupted(); err != nil {
		return nil, err
	}
	keys, position := make([]string, len(vertices)), make(map[graph.ID]int, len(vertices))
	for i, id := range vertices {
		keys[i], position[id] = castable(id), i
	}
	weight := "NULL"
	if p.columns.Weighted {
		weight = p.column(p.columns.Weight)
	}
	// A cast or a collation may match more rows than were asked for. Those are left out below.
	var arms []string
	for _, listing := range p.listings {
		arms = append(arms, fmt.Sprintf("SELECT %s, %s, %s, %d FROM %s WHERE %s IN (SELECT TRY_CAST(unnest($1) AS %s))",
			p.column(p.columns.Src), p.column(p.columns.Dst), weight, listing.Near, p.table, p.column(listing.Near), p.idType))
	}
	sql := fmt.Sprintf("FROM (%s) LIMIT %d", strings.Join(arms, " UNION ALL "), max(limit, 0)+1)

	rows, count := make([][]graph.Row, len(vertices)), 0
	src, dst := "column "+p.column(p.columns.Src), "column "+p.column(p.columns.Dst)
	err := p.file.query(p.buffers, sql, parameters{texts: keys, asList: true}, func(columns []*vector) error {
		p.rowsRead.Add(int64(columns[0].size))
		if count += columns[0].size; count > limit {
			return graph.ErrBudget
		}
		for i := range columns[0].size {
			a, b := columns[0].value(i), columns[1].value(i)
			if a.Kind == core.Null || b.Kind == core.Null {
				continue
			}
			near, errNear := a.ID(src)
			far, errFar := b.ID(dst)
			if err := cmp.Or(errNear, errFar); err != nil {
				return err
			}
			row, isEdge := graph.Row{}, near != far && !edgelist.Missing(near) && !edgelist.Missing(far)
			if isEdge && p.columns.Weighted {
				weight := columns[2].value(i)
				if row.Weight, isEdge, errNear = weight.Length(&p.columns, near, far); errNear != nil {
					return errNear
				}
			}
			if int(columns[3].value(i).Int) == p.columns.Dst {
				near, far = far, near
			}
			if at, asked := position[near]; asked && isEdge {
				row.Neighbor = far.Clone()
				rows[at] = append(rows[at], row)
			}
		}
		return nil
	})
	return rows, err
}

// Order implements graph.Source.
func (p *prober) Order() (n int, err error) {
	src, dst := p.column(p.columns.Src), p.column(p.columns.Dst)
	isEdge := ""
	if p.idType == "VARCHAR" {
		// This gets past the columns' collation.
		src, dst = "encode("+src+")", "encode("+dst+")"
		isEdge = fmt.Sprintf(" AND octet_length(%s) > 0 AND octet_length(%s) > 0", src, dst)
	}
	if p.columns.Similarity {
		isEdge += " AND TRY_CAST(" + p.column(p.columns.Weight) + " AS DOUBLE) IS DISTINCT FROM 0"
	}
	sql := fmt.Sprintf("SELECT count(DISTINCT x) FROM (SELECT unnest([%s, %s]) AS x FROM %s WHERE %[1]s <> %[2]s%[4]s)", src, dst, p.table, isEdge)
	err = p.file.query(p.buffers, sql, parameters{}, func(columns []*vector) error {
		n = int(columns[0].value(0).Int)
		return nil
	})
	return n, err
}
