package shares

import (
	"bytes"
	"context"
	"math"
	"strconv"
	"sync/atomic"

	"github.com/sqlspanner/sqlspanner/internal/helpers/memory"
	"github.com/sqlspanner/sqlspanner/oracle"
	"github.com/sqlspanner/sqlspanner/sqlfunc"
	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/packed"
)

// batch is some values of a column, in three messages. A word is an integer, the bits of a float, or where a value ends in text.
type batch struct {
	kinds []byte
	words []int64
	text  string
	at    int // where the first value begins in text
}

func (s *step) batches(column string) (all []batch) {
	for messages := s.in[column]; len(messages) > 0; messages = messages[3:] {
		all = append(all, batch{kinds: messages[0], words: arrayOf[int64](messages[1]), text: packed.Text(messages[2])})
	}
	return all
}

const chunkRows = 2048

// decimal is the kind of a number that comes as its digits. It can be a length, but not an ID.
const decimal = sqlfunc.Other + 1

// chunk returns how many rows values takes at a time.
func (b *batch) chunk() int { return min(len(b.kinds), chunkRows) }

func (b *batch) integers() bool {
	return bytes.Count(b.kinds[:b.chunk()], []byte{byte(sqlfunc.Integer)}) == b.chunk()
}

func (b *batch) skip() { b.kinds, b.words = b.kinds[b.chunk():], b.words[b.chunk():] }

// values takes a chunk.
func (b *batch) values(into []sqlfunc.Value) []sqlfunc.Value {
	into = into[:0]
	for i, kind := range b.kinds[:b.chunk()] {
		v := sqlfunc.Value{Kind: sqlfunc.Kind(kind)}
		switch word := b.words[i]; v.Kind {
		case sqlfunc.Null:
		case sqlfunc.Integer:
			v.Int = word
		case sqlfunc.Float:
			v.Float = math.Float64frombits(uint64(word))
		default:
			v.Bytes, b.at = b.text[b.at:word], int(word)
		}
		if v.Kind == decimal {
			v.Kind = sqlfunc.Float
			v.Float, _ = strconv.ParseFloat(v.Bytes, 64)
		}
		into = append(into, v)
	}
	b.skip()
	return into
}

// read numbers the vertices of a share, whose columns are src, dst and perhaps weight. It gives:
//   - names: the IDs in order, each with its number of neighbours in the share
//   - ends: for each row the two numbers, or None twice if it joins no two vertices
//   - lengths: for each row, if they are read; NaN if it is no edge
func (s *step) read() error {
	src, dst, weights := s.batches("src"), s.batches("dst"), s.batches("weight")
	rows := 0
	for _, b := range src {
		rows += len(b.kinds)
	}
	if oracle.Footprint(rows, 0, s.columns.Weighted) > s.call.Memory {
		return oracle.ErrBudget
	}
	// Lookalikes are for a step that sees all IDs.
	plain := s.columns
	plain.Weighted, plain.Directed, plain.ExactIDs = false, false, true
	loader := sqlfunc.LoaderOf(plain, s.call.Memory+memory.Allowance, new(atomic.Int64))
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
	g, err := loader.Build(context.Background(), 1)
	if err != nil {
		return err
	}
	var names packed.Writer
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
