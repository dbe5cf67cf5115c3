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

// whole takes what read gives for all shares, and builds the graph and its spanner. For each share, it gives what selectRows would.
func (s step) whole() error {
	if err := s.tallyOfAll().check(&s.Edges); err != nil {
		return err
	}
	loader := core.NewLoader(s.Edges, s.Parsed.Memory, new(atomic.Int64))
	var ids, ends []graph.ID
	var lengths []float64
	for share, names := range s.In["names"] {
		ids = slices.AppendSeq(ids[:0], idsIn(names))
		all := call.ArrayOf[float64](s.In["lengths"][share])
		for rows := range slices.Chunk(call.ArrayOf[pair](s.In["ends"][share]), call.ChunkRows) {
			ends, lengths = ends[:0], lengths[:0]
			for _, row := range rows {
				length := 1.0
				if s.Edges.Weighted {
					length, all = all[0], all[1:]
				}
				if row.near != graph.None && !math.IsNaN(length) {
					ends, lengths = append(ends, ids[row.near], ids[row.far]), append(lengths, length)
				}
			}
			if err := loader.AddEdges(ends, lengths); err != nil {
				return err
			}
		}
	}
	g, bulk, err := s.Solve(loader)
	if err != nil {
		return err
	}
	var vertices, us, vs []graph.Vertex
	for share, names := range s.In["names"] {
		ids = slices.AppendSeq(ids[:0], idsIn(names))
		// None, for a row that joins no two, is at the index 0.
		vertices = append(append(vertices[:0], graph.None), make([]graph.Vertex, len(ids))...)
		g.FindAll(ids, vertices[1:])
		all := call.ArrayOf[pair](s.In["ends"][share])
		kept, done := make([]bool, len(all)), 0
		for rows := range slices.Chunk(all, call.ChunkRows) {
			us, vs = us[:0], vs[:0]
			for _, row := range rows {
				us, vs = append(us, vertices[row.near+1]), append(vs, vertices[row.far+1])
			}
			if err := bulk.Many(us, vs, result.Vector{Booleans: kept[done:]}); err != nil {
				return err
			}
			done += len(rows)
		}
		s.Emit(call.BytesOf(kept))
	}
	return nil
}
