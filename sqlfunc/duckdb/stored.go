package duckdb

import (
	"cmp"
	"errors"
	"math"
	"slices"

	"github.com/sqlspanner/sqlspanner/internal/graph"
	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/adjacency"
	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/core"
	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/edgelist"
)

// eachStored calls visit on some rows of an adjacency table.
func eachStored(vertices, graphs *vector, tiers []*vector, from, to int, visit func(*adjacency.Stored) error) error {
	if graphs.kind != typeVarchar || slices.ContainsFunc(tiers, func(v *vector) bool { return v.kind != typeBlob }) {
		return errColumnTypes
	}
	var vertex value
	stored := adjacency.Stored{Tiers: make([]string, len(tiers)), IsVertex: func(id graph.ID) bool {
		named, err := vertex.ID("")
		// Where one end is a blob and the other is not, the column has both as text.
		return err == nil && (named == id || vertex.Kind == core.Text && vertex.Bytes == castable(id))
	}}
	for row := from; row < to; row++ {
		vertex, stored.Graph = vertices.value(row), graphs.value(row).Bytes
		for i, blobs := range tiers {
			stored.Tiers[i] = blobs.value(row).Bytes
		}
		if err := visit(&stored); err != nil && vertex.Kind == core.Float && math.Abs(vertex.Float) >= 1<<53 {
			return errRoundedIDs
		} else if err != nil {
			return err
		}
	}
	return nil
}

var errRoundedIDs = errors.New("the adjacency table's IDs were rounded when it was stored, as a HUGEINT is in Parquet; " +
	"store it again, with SELECT * REPLACE (vertex::DECIMAL(38) AS vertex)")

var errColumnTypes = adjacency.Malformed("its columns have other types than they were made with")

// addStored is add for the rows of an adjacency table.
func (c *collection) addStored(row *vector, from, to int) error {
	neighbors := row.field(1)
	if fields, _ := neighbors.fields(); !slices.Equal(fields, adjacency.TierNames[:]) {
		return errColumnTypes
	}
	tiers := make([]*vector, len(adjacency.TierNames))
	for i := range tiers {
		tiers[i] = neighbors.field(i)
	}
	pass := func(ends []graph.ID, weights []float64) error {
		c.edges += len(weights)
		// A loader may overwrite the ends.
		return c.eachLoad(func(l *load) error {
			c.ends = append(c.ends[:0], ends...)
			defer clear(c.ends)
			return l.loader.AddEdges(c.ends, weights)
		})
	}
	err := eachStored(row.field(0), row.field(2), tiers, from, to, func(stored *adjacency.Stored) error {
		if c.stored.Graph == nil {
			if err := c.stored.Begin(stored.Graph); err != nil {
				return err
			}
			if _, err := c.stored.Graph.Columns(c.request.call.Mapping); err != nil && !c.request.Varying {
				return err
			}
		}
		return c.stored.Add(stored, pass)
	})
	return cmp.Or(err, c.stored.Flush(pass))
}

// storedColumns returns the columns that an adjacency table stands for in a call, once all its rows have been read.
func (c *collection) storedColumns(m edgelist.Mapping) (edgelist.Columns, error) {
	if err := cmp.Or(c.err, c.stored.Complete()); err != nil {
		return edgelist.Columns{}, err
	}
	return c.stored.Graph.Columns(m)
}
