package shares

import (
	"math"
	"sync/atomic"

	"github.com/sqlspanner/sqlspanner/internal/helpers/memory"
	"github.com/sqlspanner/sqlspanner/oracle"
	"github.com/sqlspanner/sqlspanner/sqlfunc"
)

// read numbers the vertices of a share, whose columns are src, dst and perhaps weight. It gives:
//   - names: a tally, and the IDs in order, each with its number of neighbours in the share
//   - ends: for each row the two numbers, or None twice if it joins no two vertices
//   - lengths: for each row, if they are read; NaN if it is no edge
func (s *step) read() error {
	src, dst, weights := s.batches("src"), s.batches("dst"), s.batches("weight")
	rows := 0
	for _, b := range src {
		rows += len(b.kinds)
	}
	if bytes := oracle.Footprint(rows, 0, s.columns.Weighted); bytes > s.call.Memory || !memory.Fits(bytes) {
		return oracle.ErrBudget
	}
	// The lengths are read below, where a header among the rows fails too.
	plain := s.columns
	plain.Weighted, plain.Directed, plain.ExactIDs = false, false, plain.ExactIDs || plain.Weighted
	loader := sqlfunc.LoaderOf(plain, s.call.Memory+memory.Allowance, new(atomic.Int64)).Partial()
	loader.KeepRows()
	joins := make([]bool, 0, rows)
	var lengths []float64
	var us, vs, ws []sqlfunc.Value
	for i := range src {
		for a, b := &src[i], &dst[i]; len(a.kinds) > 0; {
			if weights == nil && a.integers() && b.integers() {
				for j, u := range a.words[:a.chunk()] {
					joins = append(joins, u != b.words[j])
				}
				if err := loader.AddInts(a.words[:a.chunk()], b.words[:a.chunk()]); err != nil {
					return err
				}
				a.skip()
				b.skip()
				continue
			}
			if us, vs = a.values(us), b.values(vs); weights != nil {
				ws = weights[i].values(ws)
			}
			if err := loader.Add(us, vs, nil); err != nil {
				return err
			}
			for j := range us {
				u, v, ok, _ := sqlfunc.Endpoints(&us[j], &vs[j])
				if joins = append(joins, ok && u != v); weights == nil {
					continue
				}
				lengths = append(lengths, math.NaN())
				if !ok || u == v {
					continue
				}
				if length, isEdge, err := ws[j].Length(&s.columns, u, v); err != nil {
					return err
				} else if isEdge {
					lengths[len(lengths)-1] = length
				}
			}
		}
	}
	g, err := loader.Build(s.ctx, 1)
	if err != nil {
		return err
	}
	counts, _ := loader.Counts()
	names := tally{counts.Rows - counts.Skipped, loader.Skipped()}.writer()
	for v := range oracle.Vertex(g.Order()) {
		names.ID(g.ID(v))
		names.Number(g.Degree(v))
	}
	s.emit(names.Bytes)
	s.emit(bytesOf(endsOf(g.Rows(), joins)))
	s.emit(bytesOf(lengths))
	return nil
}

func endsOf(blocks [][]oracle.Vertex, joins []bool) []oracle.Vertex {
	ends := make([]oracle.Vertex, 0, 2*len(joins))
	var block []oracle.Vertex
	for _, joined := range joins {
		if !joined {
			ends = append(ends, oracle.None, oracle.None)
			continue
		}
		for len(block) == 0 {
			block, blocks = blocks[0], blocks[1:]
		}
		ends, block = append(ends, block[0], block[1]), block[2:]
	}
	return ends
}
