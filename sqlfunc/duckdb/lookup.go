package duckdb

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"sync/atomic"

	"github.com/sqlspanner/sqlspanner/internal/graph"
	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/adjacency"
	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/core"
	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/edgelist"
)

// lookup fetches the rows of an adjacency table by their first column.
type lookup struct {
	file        *probedFile
	table       string
	idType      string
	budget      int64
	parquet     bool
	rowsRead    *atomic.Int64
	interrupted func() error
}

const (
	// mostKeys is below the number of rows from which DuckDB gives up on an index.
	mostKeys = 1000
	// A look-up brings in a block or two that no other needs, and reusing their memory is faster than taking more.
	lookupBuffers = 48 << 20
)

func (l *lookup) query(sql string, keys []string, tiers int, visit func([]*vector) error) error {
	limit := int64(lookupBuffers)
	if l.parquet || tiers > 3 {
		limit = buffersFor(l.budget)
	}
	err := l.file.query(limit, sql, parameters{texts: keys}, visit)
	if err != nil && limit == lookupBuffers && strings.HasPrefix(err.Error(), "Out of Memory") {
		err = l.file.query(buffersFor(l.budget), sql, parameters{texts: keys}, visit)
	}
	return err
}

func (l *lookup) selection(tiers int) string {
	list := edgelist.AdjacencyVertex + ", " + edgelist.AdjacencyGraph
	for _, name := range adjacency.TierNames[:tiers] {
		list += ", " + core.QuoteAll(edgelist.AdjacencyNeighbors, name)
	}
	return "SELECT " + list + " FROM " + l.table
}

func (l *lookup) eachRow(sql string, keys []string, tiers int, visit func(*adjacency.Stored) error) error {
	err := l.query(sql, keys, tiers, func(columns []*vector) error {
		l.rowsRead.Add(int64(columns[0].size))
		return eachStored(columns[0], columns[1], columns[2:], 0, columns[0].size, visit)
	})
	if err != nil && strings.HasPrefix(err.Error(), "Binder Error") {
		return errColumnTypes
	}
	return err
}

// describe reads what the table stands for, and checks that it has all its rows. The graph is nil if it has none.
func (l *lookup) describe() (g *adjacency.Graph, err error) {
	err = l.eachRow(l.selection(1)+" LIMIT 1", nil, 1, func(stored *adjacency.Stored) (err error) {
		if g, err = adjacency.ParseGraph(stored.Graph); err == nil {
			err = g.CheckRow(stored)
		}
		return err
	})
	if err != nil || g == nil {
		return nil, err
	}
	return g, l.query("SELECT count(*), typeof((SELECT "+edgelist.AdjacencyVertex+" FROM "+l.table+" LIMIT 0)) FROM "+l.table, nil, 1, func(columns []*vector) error {
		l.idType = strings.Clone(columns[1].text(0))
		return g.CheckRows(int(columns[0].value(0).Int))
	})
}

// fetch is an adjacency.Fetch. DuckDB uses an index only for a list of constants, which bound parameters count as.
func (l *lookup) fetch(vertices []graph.ID, tiers int, visit func(*adjacency.Stored) error) error {
	if vertices == nil {
		return l.eachRow(l.selection(tiers), nil, tiers, func(stored *adjacency.Stored) error { return cmp.Or(visit(stored), l.interrupted()) })
	}
	column, idType := edgelist.AdjacencyVertex, l.idType
	if !probeableType.MatchString(idType) {
		column, idType = column+"::VARCHAR", "VARCHAR"
	}
	plain := idType == "INTEGER" || idType == "BIGINT"
	for some := range slices.Chunk(vertices, mostKeys) {
		if err := l.interrupted(); err != nil {
			return err
		}
		var keys, terms []string
		for _, id := range some {
			if n := id.Int(); plain && id.Kind() == graph.Integer && (idType == "BIGINT" || n > -1<<31 && n < 1<<31) && n != -1<<63 {
				terms = append(terms, strconv.FormatInt(n, 10))
			} else {
				keys = append(keys, castable(id))
				terms = append(terms, fmt.Sprintf("TRY_CAST($%d AS %s)", len(keys), idType))
			}
		}
		if err := l.eachRow(l.selection(tiers)+" WHERE "+column+" IN ("+strings.Join(terms, ", ")+")", keys, tiers, visit); err != nil {
			return err
		}
	}
	return nil
}

// snapshot returns the table as a call sees it. seen, unless it is empty, is what the caller's own plan has found there.
func (l *lookup) snapshot(call *core.Call, host core.Host, seen string) (*core.Snapshot, error) {
	g, err := l.describe()
	found := "0 "
	if g != nil {
		found = fmt.Sprint(g.Vertices, " ", g.Text())
	}
	switch {
	case err != nil:
		return nil, err
	case seen != "" && seen != found:
		return nil, fmt.Errorf("probe=true finds other rows in the file %s than this statement does under that name", l.table)
	case g == nil:
		return core.Empty(call, host)
	}
	columns, err := g.Columns(call.Mapping)
	if err == nil {
		err = columns.CheckSaid(call.Said)
	}
	if err != nil {
		return nil, err
	}
	columns.NoText = l.idType != "VARCHAR" && probeableType.MatchString(l.idType)
	return core.LookedUp(adjacency.NewTable(g, l.fetch, columns.Weighted, l.budget), l.budget, host).Of(columns), nil
}

// isParquet reports whether a table's name is that of a Parquet file.
func isParquet(parts []string) bool {
	return strings.HasSuffix(strings.ToLower(strings.Join(parts, ".")), ".parquet")
}

var errPlainParquet = errors.New("probe=true on a Parquet file needs the table that spanner_adjacency makes of its edges")
