package shares

import (
	"math"
	"slices"
	"sync/atomic"

	"github.com/sqlspanner/sqlspanner/oracle"
	"github.com/sqlspanner/sqlspanner/sqlfunc"
	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/result"
)

// whole takes what read gives for all shares, and builds the graph and its spanner. For each share, it gives what selectRows would.
func (s *step) whole() error {
	if err := s.tallyOfAll().check(&s.columns); err != nil {
		return err
	}
	loader := sqlfunc.LoaderOf(s.columns, s.call.Memory, new(atomic.Int64))
	var ids, ends []oracle.ID
	var lengths []float64
	for share, names := range s.in["names"] {
		ids = slices.AppendSeq(ids[:0], idsIn(names))
		all := arrayOf[float64](s.in["lengths"][share])
		for rows := range slices.Chunk(arrayOf[pair](s.in["ends"][share]), chunkRows) {
			ends, lengths = ends[:0], lengths[:0]
			for _, row := range rows {
				length := 1.0
				if s.columns.Weighted {
					length, all = all[0], all[1:]
				}
				if row.near != oracle.None && !math.IsNaN(length) {
					ends, lengths = append(ends, ids[row.near], ids[row.far]), append(lengths, length)
				}
			}
			if err := loader.AddEdges(ends, lengths); err != nil {
				return err
			}
		}
	}
	g, bulk, err := s.solve(loader)
	if err != nil {
		return err
	}
	var vertices, us, vs []oracle.Vertex
	for share, names := range s.in["names"] {
		ids = slices.AppendSeq(ids[:0], idsIn(names))
		// None, for a row that joins no two, is at the index 0.
		vertices = append(append(vertices[:0], oracle.None), make([]oracle.Vertex, len(ids))...)
		g.FindAll(ids, vertices[1:])
		all := arrayOf[pair](s.in["ends"][share])
		kept, done := make([]bool, len(all)), 0
		for rows := range slices.Chunk(all, chunkRows) {
			us, vs = us[:0], vs[:0]
			for _, row := range rows {
				us, vs = append(us, vertices[row.near+1]), append(vs, vertices[row.far+1])
			}
			if err := bulk.Many(us, vs, result.Vector{Booleans: kept[done:]}); err != nil {
				return err
			}
			done += len(rows)
		}
		s.emit(bytesOf(kept))
	}
	return nil
}
