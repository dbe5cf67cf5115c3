package duckdb

// #include "glue.h"
import "C"

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"regexp"
	"runtime"
	"slices"
	"strings"
	"sync"
	"sync/atomic"

	"github.com/sqlspanner/sqlspanner/internal/parallel"
	"github.com/sqlspanner/sqlspanner/oracle"
	"github.com/sqlspanner/sqlspanner/sqlfunc"
	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/edgelist"
)

// probedFiles are the read-only database files that the option probe has opened, each in a DuckDB
// instance of its own. A second connection to the host's instance would keep that alive, and the
// file locked, after the host has closed it.
//
// They stay open until the host's instance closes, because closing any descriptor of a file gives up
// all of the process's locks on it, the host's too.
type probedFiles struct {
	mu    sync.Mutex
	files []*probedFile
}

type probedFile struct {
	mu       sync.Mutex
	state    [2]os.FileInfo // of the file and its write-ahead log
	database C.dk_handle
	conn     connection
}

func (p *probedFiles) open(path string, threads int, budget int64) (*probedFile, error) {
	info, err := os.Stat(path)
	if err != nil || !isOpen(info) {
		return nil, fmt.Errorf("probe=true cannot read %s, which is not a local file or has been replaced since it was attached", path)
	}
	log, _ := os.Stat(path + ".wal")
	f := &probedFile{state: [2]os.FileInfo{info, log}}
	p.mu.Lock()
	defer p.mu.Unlock()
	for _, known := range p.files {
		if slices.EqualFunc(known.state[:], f.state[:], unchanged) {
			return known, nil
		}
	}

	var config C.dk_handle
	C.dk_create_config(&config)
	defer C.dk_destroy_config(&config)
	for name, setting := range map[string]string{
		"access_mode": "READ_ONLY", "threads": fmt.Sprint(threads), "memory_limit": fmt.Sprintf("%dB", max(budget, 256<<20)),
		"preserve_insertion_order": "false", "temp_directory": "",
		"autoinstall_known_extensions": "false", "autoload_known_extensions": "false",
	} {
		C.dk_set_config(config, cText(name), cText(setting))
	}
	var message *C.char
	if C.dk_open_ext(cText(path), &f.database, config, &message) != 0 {
		return nil, fmt.Errorf("probe=true cannot open %s: %s", path, takeString(message))
	}
	if C.dk_connect(f.database, &f.conn.handle) != 0 {
		C.dk_close(&f.database)
		return nil, fmt.Errorf("probe=true cannot connect to %s", path)
	}
	p.files = append(p.files, f)
	return f, nil
}

func unchanged(a, b os.FileInfo) bool {
	if a == nil || b == nil {
		return a == b
	}
	return os.SameFile(a, b) && a.Size() == b.Size() && a.ModTime().Equal(b.ModTime())
}

// isOpen reports whether this process has the file open, as it must if that is the file that the host attached.
func isOpen(file os.FileInfo) bool {
	if runtime.GOOS != "linux" {
		// Windows does not let an open file be replaced. Elsewhere there is no telling.
		return true
	}
	descriptors, _ := os.ReadDir("/proc/self/fd")
	return slices.ContainsFunc(descriptors, func(descriptor os.DirEntry) bool {
		info, err := os.Stat("/proc/self/fd/" + descriptor.Name())
		return err == nil && os.SameFile(file, info)
	})
}

func (p *probedFiles) close() {
	p.mu.Lock()
	defer p.mu.Unlock()
	for _, f := range p.files {
		C.dk_disconnect(&f.conn.handle)
		C.dk_close(&f.database)
	}
	p.files = nil
}

func (f *probedFile) query(sql string, list []string, visit func([]*vector) error) error {
	f.mu.Lock()
	defer f.mu.Unlock()
	return f.conn.query(sql, list, visit)
}

// probe returns a view that queries the table, if it is certain to see what the caller would.
func (g *graph) probe(call *sqlfunc.Call) (_ *view, err error) {
	parts, budget := g.request.Table, call.Memory
	switch {
	case !call.Local():
		return nil, errors.New("probe=true is for single edges and vertices, and this call reads the whole table; leave it out")
	case len(parts) != 3:
		return nil, errors.New("probe=true needs the table's full name, as in 'mydb.main.edges', " +
			"since a shorter one might mean a temporary table or a CTE")
	case g.file.Kind != sqlfunc.Text:
		return nil, fmt.Errorf("probe=true needs %s to be a DuckDB file that is attached read-only, "+
			"since its queries would not see this transaction", sqlfunc.Quote(parts[0]))
	}
	source := &prober{interrupted: g.host.Interrupted, table: sqlfunc.QuoteAll(parts[1:]...)}
	if source.file, err = g.db.files.open(g.file.Bytes, g.host.Workers, budget); err != nil {
		return nil, err
	}
	if err := source.describe(parts, call.Mapping); err != nil {
		return nil, err
	}
	if g.request.Varying && g.rows.loadOf(source.columns) == nil {
		return nil, errVaryingColumns
	}
	var sides []oracle.Source
	for _, listings := range source.columns.Sides() {
		sides = append(sides, side{source, listings})
	}
	return &view{
		probed: source.file, rowsRead: func() int { return int(source.rowsRead.Load()) },
		snapshot: parallel.Start(func(context.Context) (*sqlfunc.Snapshot, error) {
			return sqlfunc.Probed(source.columns.Oracle(sides, budget), budget, g.host).Of(source.columns), nil
		}),
	}, nil
}

// prober queries a table.
type prober struct {
	file        *probedFile
	table       string
	columns     edgelist.Columns
	idType      string
	rowsRead    atomic.Int64
	interrupted func() error
}

func (p *prober) describe(parts []string, m edgelist.Mapping) (err error) {
	var names, types []string
	err = p.file.query(`SELECT column_name, data_type FROM duckdb_columns() JOIN duckdb_tables() t USING (table_oid)
		WHERE t.database_name = current_database() AND [lower(t.schema_name), lower(t.table_name)] = [lower($1[1]), lower($1[2])]
		ORDER BY column_index`, parts[1:], func(columns []*vector) error {
		for row := range columns[0].size {
			names, types = append(names, strings.Clone(columns[0].text(row))), append(types, strings.Clone(columns[1].text(row)))
		}
		return nil
	})
	if err != nil {
		return err
	}
	if names == nil {
		return fmt.Errorf("probe=true needs a stored table, which %s is not: a view might read data from elsewhere", p.table)
	}
	if p.columns, err = m.Find(edgelist.DuckDB, sqlfunc.QuoteAll(parts...), names); err != nil {
		return err
	}
	if p.idType = types[p.columns.Src]; p.idType != types[p.columns.Dst] || !probeableType.MatchString(p.idType) {
		return fmt.Errorf("probe=true needs both endpoint columns to have one number, VARCHAR, BLOB or UUID type, got %s and %s",
			p.idType, types[p.columns.Dst])
	}
	return nil
}

var probeableType = regexp.MustCompile(`^(U?(TINY|SMALL|BIG|HUGE)INT|U?INTEGER|DOUBLE|FLOAT|DECIMAL\(\d+,\d+\)|VARCHAR|BLOB|UUID)$`)

func (p *prober) column(index int) string { return p.columns.Name(index) }

// side is the oracle.BatchSource of one kind of neighbour list: the only one, or for arcs the outward or the inward one.
type side struct {
	*prober
	listings []edgelist.Listing
}

// Rows implements oracle.Source.
func (p side) Rows(v oracle.ID) ([]oracle.Row, error) {
	rows, err := p.RowsOfAll([]oracle.ID{v}, math.MaxInt32)
	if err != nil {
		return nil, err
	}
	return rows[0], nil
}

// RowsOfAll implements oracle.BatchSource.
func (p side) RowsOfAll(vertices []oracle.ID, limit int) ([][]oracle.Row, error) {
	if err := p.interrupted(); err != nil {
		return nil, err
	}
	keys, position := make([]string, len(vertices)), make(map[oracle.ID]int, len(vertices))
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

	rows, count := make([][]oracle.Row, len(vertices)), 0
	src, dst := "column "+p.column(p.columns.Src), "column "+p.column(p.columns.Dst)
	err := p.file.query(sql, keys, func(columns []*vector) error {
		p.rowsRead.Add(int64(columns[0].size))
		if count += columns[0].size; count > limit {
			return oracle.ErrBudget
		}
		for i := range columns[0].size {
			a, b := columns[0].value(i), columns[1].value(i)
			if a.Kind == sqlfunc.Null || b.Kind == sqlfunc.Null {
				continue
			}
			near, errNear := a.ID(src)
			far, errFar := b.ID(dst)
			if err := cmp.Or(errNear, errFar); err != nil {
				return err
			}
			row, isEdge := oracle.Row{}, near != far && !edgelist.Missing(near) && !edgelist.Missing(far)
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

// Order implements oracle.Source.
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
	err = p.file.query(sql, nil, func(columns []*vector) error {
		n = int(columns[0].value(0).Int)
		return nil
	})
	return n, err
}
