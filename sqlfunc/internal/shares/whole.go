package shares

import (
	"context"
	"math"
	"slices"
	"sync/atomic"

	"github.com/sqlspanner/sqlspanner/oracle"
	"github.com/sqlspanner/sqlspanner/sqlfunc"
)

func idsIn(names []byte, ids []oracle.ID) []oracle.ID {
	for c := cursorOn(names); c.next(); {
		ids = append(ids, c.id)
	}
	return ids
}

// whole takes what read gives for all shares, and builds the graph and its spanner. For each share, it gives what selectRows would.
func (s *step) whole() error {
	loader := sqlfunc.LoaderOf(s.columns, s.call.Memory, new(atomic.Int64))
	var ids, ends []oracle.ID
	var lengths []float64
	for share, names := range s.in["names"] {
		ids = idsIn(names, ids[:0])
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
	g, spanner, err := s.spannerOf(loader)
	if err != nil {
		return err
	}
	var vertices, us, vs []oracle.Vertex
	for share, names := range s.in["names"] {
		ids = idsIn(names, ids[:0])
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
			spanner.HasAll(us, vs, kept[done:])
			done += len(rows)
		}
		s.emit(bytesOf(kept))
	}
	return nil
}

// spannerOf builds a graph and its spanner. It gives up once the message stop, if there is one, has been set to 1.
func (s *step) spannerOf(loader *sqlfunc.Loader) (*oracle.Graph, *oracle.EdgeSet, error) {
	threads, stop := max(s.Threads, 1), one[int32](s, "stop")
	g, err := loader.Build(context.Background(), threads)
	if err != nil {
		return nil, nil, err
	}
	snapshot := sqlfunc.Loaded(g, s.call.Memory, sqlfunc.Host{Workers: threads, Interrupted: func() error {
		if stop != nil && atomic.LoadInt32(&stop[0]) != 0 {
			return sqlfunc.ErrInterrupted
		}
		return nil
	}})
	defer snapshot.Stop()
	spanner, err := snapshot.Whole(&s.call, math.MaxInt32+g.Size())
	return g, spanner, err
}
