package dask

import (
	"math"
	"slices"
	"sync/atomic"

	"github.com/sqlspanner/sqlspanner/internal/graph"
	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/core"
	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/result"
	"github.com/sqlspanner/sqlspanner/sqlfunc/python/internal/call"
)

// whole takes what read gives for all shares, and builds the graph and its spanner. For each share, it gives a byte for each row.
func (s step) whole() error {
	if err := s.tallyOfAll().check(&s.Edges); err != nil {
		return err
	}
	shares := make([]share, len(s.In["names"]))
	for i := range shares {
		shares[i] = s.share(i)
	}
	stays := make([]bool, rowsIn(shares))
	var err error
	if s.Parsed.GivesRows {
		err = s.pickRows(shares, batch{}, stays)
	} else {
		err = s.filterRows(shares, stays)
	}
	for i := 0; i < len(shares) && err == nil; i++ {
		s.Emit(call.BytesOf(stays[:len(shares[i].ends)]))
		stays = stays[len(shares[i].ends):]
	}
	return err
}

func rowsIn(shares []share) (rows int) {
	for _, own := range shares {
		rows += len(own.ends)
	}
	return rows
}

// pickRows marks the rows of a batch that the function spanner gives.
func (s step) pickRows(shares []share, b batch, stays []bool) error {
	loader, err := s.load(shares, b)
	if err != nil {
		return err
	}
	in, err := s.Input(loader)
	if err != nil {
		return err
	}
	defer in.Graph().Stop()
	in.Elsewhere = b.lacks
	return call.MarkPicked(in, stays)
}

// filterRows marks all the rows of the kept edges.
func (s step) filterRows(shares []share, stays []bool) error {
	loader, err := s.load(shares, batch{})
	if err != nil {
		return err
	}
	g, bulk, err := s.Solve(loader)
	if err != nil {
		return err
	}
	var ids []graph.ID
	var vertices, us, vs []graph.Vertex
	for _, own := range shares {
		ids = slices.AppendSeq(ids[:0], idsIn(own.names))
		// None, for a row that joins no two, is at the index 0.
		vertices = append(append(vertices[:0], graph.None), make([]graph.Vertex, len(ids))...)
		g.FindAll(ids, vertices[1:])
		for rows := range slices.Chunk(own.ends, call.ChunkRows) {
			us, vs = us[:0], vs[:0]
			for _, row := range rows {
				us, vs = append(us, vertices[row.near+1]), append(vs, vertices[row.far+1])
			}
			if err := bulk.Many(us, vs, result.Vector{Booleans: stays}); err != nil {
				return err
			}
			stays = stays[len(rows):]
		}
	}
	return nil
}

// load tags each row with its position among all. If the rows have groups, it takes just those of a batch.
func (s step) load(shares []share, b batch) (*core.Loader, error) {
	columns := s.Edges
	columns.Tagged = s.Parsed.GivesRows
	loader := core.NewLoader(columns, s.Parsed.Memory, new(atomic.Int64))
	var ids, ends []graph.ID
	var lengths []float64
	var tags []int64
	per, before := make([][]core.Value, len(columns.Per)), 0
	for _, own := range shares {
		ids = slices.AppendSeq(ids[:0], idsIn(own.names))
		for first := 0; first < len(own.ends); first += call.ChunkRows {
			ends, lengths, tags = ends[:0], lengths[:0], tags[:0]
			for i := range per {
				per[i] = per[i][:0]
			}
			for row := first; row < min(first+call.ChunkRows, len(own.ends)); row++ {
				if own.ends[row].near == graph.None || own.groups != nil && !b.has(own.groups[row]) {
					continue
				}
				u, v := ids[own.ends[row].near], ids[own.ends[row].far]
				if math.IsNaN(own.length(row)) {
					loader.AddNonEdge(u, v)
					continue
				}
				ends, lengths, tags = append(ends, u, v), append(lengths, own.length(row)), append(tags, int64(before+row))
				for i := range per {
					per[i] = append(per[i], b.values[own.groups[row]-b.first][i])
				}
			}
			if err := loader.Label(len(tags), tags, per); err != nil {
				return nil, err
			} else if err := loader.AddEdges(ends, lengths); err != nil {
				return nil, err
			}
		}
		before += len(own.ends)
	}
	return loader, nil
}
