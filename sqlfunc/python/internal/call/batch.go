package call

import (
	"bytes"
	"math"
	"strconv"

	"github.com/sqlspanner/sqlspanner/internal/graph"
	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/core"
	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/packed"
)

// Batch is some values of a column, in three messages. A word is an integer, the bits of a float, or where a value ends in text.
type Batch struct {
	Kinds []byte
	Words []int64
	text  string
	at    int // where the first value begins in text
}

// Batches returns those of a column.
func (c *Call) Batches(column string) []Batch { return c.In.batches(column) }

func (in Messages) batches(column string) (all []Batch) {
	for messages := in[column]; len(messages) > 0; messages = messages[3:] {
		all = append(all, Batch{Kinds: messages[0], Words: ArrayOf[int64](messages[1]), text: packed.Text(messages[2])})
	}
	return all
}

// ChunkRows is the most rows that are read at a time.
const ChunkRows = 2048

// These kinds can be lengths, but not IDs: a number that comes as its digits, and a Float that is Coarse.
const decimal, coarse = core.Other + 1, core.Other + 2

// Chunk returns how many rows Values takes at a time.
func (b *Batch) Chunk() int { return min(len(b.Kinds), ChunkRows) }

func (b *Batch) allOf(kind core.Kind) bool {
	return bytes.Count(b.Kinds[:b.Chunk()], []byte{byte(kind)}) == b.Chunk()
}

// Integers reports whether the next chunk has nothing else.
func (b *Batch) Integers() bool { return b.allOf(core.Integer) }

func (b *Batch) texts() bool { return b.allOf(core.Text) }

// textIDs writes a chunk that is all text into every stride-th of ids.
func (b *Batch) textIDs(ids []graph.ID, stride int) {
	start := int64(b.at)
	for i, end := range b.Words[:b.Chunk()] {
		ids[i*stride], start = graph.TextID(b.text[start:end]), end
	}
}

// skip passes over a chunk.
func (b *Batch) skip() { b.Kinds, b.Words = b.Kinds[b.Chunk():], b.Words[b.Chunk():] }

// cut takes a chunk, as a batch of its own.
func (b *Batch) cut() Batch {
	size := b.Chunk()
	part := Batch{b.Kinds[:size], b.Words[:size], b.text, b.at}
	for i := size - 1; i >= 0 && b.text != ""; i-- {
		if kind := core.Kind(b.Kinds[i]); kind >= core.Text && kind != coarse {
			b.at = int(b.Words[i])
			break
		}
	}
	b.skip()
	return part
}

// numbers returns a chunk that is all floats or all integers. It may use a buffer.
func (b *Batch) numbers(buffer *[]float64) (_ []float64, ok bool) {
	if b.allOf(core.Float) {
		return ArrayOf[float64](BytesOf(b.Words[:b.Chunk()])), true
	}
	*buffer = (*buffer)[:0]
	for _, word := range b.Words[:b.Chunk()] {
		*buffer = append(*buffer, float64(word))
	}
	return *buffer, b.Integers()
}

// Values takes a chunk.
func (b *Batch) Values(into []core.Value) []core.Value {
	into = into[:0]
	for i, kind := range b.Kinds[:b.Chunk()] {
		v := core.Value{Kind: core.Kind(kind)}
		switch word := b.Words[i]; v.Kind {
		case core.Null:
		case core.Integer:
			v.Int = word
		case core.Float, coarse:
			v = core.Value{Kind: core.Float, Coarse: v.Kind == coarse, Float: math.Float64frombits(uint64(word))}
		default:
			v.Bytes, b.at = b.text[b.at:word], int(word)
		}
		if v.Kind == decimal {
			v.Kind = core.Float
			v.Float, _ = strconv.ParseFloat(v.Bytes, 64)
		}
		into = append(into, v)
	}
	b.skip()
	return into
}
