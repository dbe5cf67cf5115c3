package dask

import (
	"math"
	"sync/atomic"

	"github.com/sqlspanner/sqlspanner/internal/graph"
	"github.com/sqlspanner/sqlspanner/internal/helpers/memory"
	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/core"
	"github.com/sqlspanner/sqlspanner/sqlfunc/python/internal/call"
)

// read numbers the vertices of a share, whose columns are src, dst and perhaps weight. It gives:
//   - names: a tally, and the IDs in order, each with its number of neighbours in the share
//   - ends: for each row the two numbers, or None twice if it joins no two vertices
//   - lengths: for each row, if they are read; NaN if it is no edge
func (s step) read() error {
	src, dst, weights := s.Batches("src"), s.Batches("dst"), s.Batches("weight")
	rows := 0
	for _, b := range src {
		rows += len(b.Kinds)
	}
	if bytes := graph.Footprint(rows, 0, s.Edges.Weighted); bytes > s.Parsed.Memory || !memory.Fits(bytes) {
		return graph.ErrBudget
	}
	// The lengths are read below, where a header among the rows fails too.
	plain := s.Edges
	plain.Weighted, plain.Directed, plain.ExactIDs = false, false, plain.ExactIDs || plain.Weighted
	loader := core.NewLoader(plain, s.Parsed.Memory+memory.Allowance, new(atomic.Int64)).Partial()
	loader.KeepRows()
	joins := make([]bool, 0, rows)
	var lengths []float64
	var us, vs, ws []core.Value
	for i := range src {
		for a, b := &src[i], &dst[i]; len(a.Kinds) > 0; {
			if weights == nil && a.Integers() && b.Integers() {
				for j, u := range a.Words[:a.Chunk()] {
					joins = append(joins, u != b.Words[j])
				}
				if err := loader.AddInts(a.Words[:a.Chunk()], b.Words[:a.Chunk()]); err != nil {
					return err
				}
				a.Skip()
				b.Skip()
				continue
			}
			if us, vs = a.Values(us), b.Values(vs); weights != nil {
				ws = weights[i].Values(ws)
			}
			if err := loader.Add(us, vs, nil); err != nil {
				return err
			}
			for j := range us {
				u, v, ok, _ := core.Endpoints(&us[j], &vs[j])
				if joins = append(joins, ok && u != v); weights == nil {
					continue
				}
				lengths = append(lengths, math.NaN())
				if !ok || u == v {
					continue
				}
				if length, isEdge, err := ws[j].Length(&s.Edges, u, v); err != nil {
					return err
				} else if isEdge {
					lengths[len(lengths)-1] = length
				}
			}
		}
	}
	g, err := loader.Build(s.Context, 1)
	if err != nil {
		return err
	}
	counts, _ := loader.Counts()
	names := tally{counts.Rows - counts.Skipped, loader.Skipped()}.writer()
	for v := range graph.Vertex(g.Order()) {
		names.ID(g.ID(v))
		names.Number(g.Degree(v))
	}
	s.Emit(names.Bytes)
	s.Emit(call.BytesOf(endsOf(g.Rows(), joins)))
	s.Emit(call.BytesOf(lengths))
	return nil
}

func endsOf(blocks [][]graph.Vertex, joins []bool) []graph.Vertex {
	ends := make([]graph.Vertex, 0, 2*len(joins))
	var block []graph.Vertex
	for _, joined := range joins {
		if !joined {
			ends = append(ends, graph.None, graph.None)
			continue
		}
		for len(block) == 0 {
			block, blocks = blocks[0], blocks[1:]
		}
		ends, block = append(ends, block[0], block[1]), block[2:]
	}
	return ends
}
