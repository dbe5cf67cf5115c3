package shares

import (
	"bytes"
	"math"
	"strconv"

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

// These kinds can be lengths, but not IDs: a number that comes as its digits, and a Float that is Coarse.
const decimal, coarse = sqlfunc.Other + 1, sqlfunc.Other + 2

// chunk returns how many rows values takes at a time.
func (b *batch) chunk() int { return min(len(b.kinds), chunkRows) }

func (b *batch) allOf(kind sqlfunc.Kind) bool {
	return bytes.Count(b.kinds[:b.chunk()], []byte{byte(kind)}) == b.chunk()
}

func (b *batch) integers() bool { return b.allOf(sqlfunc.Integer) }

func (b *batch) texts() bool { return b.allOf(sqlfunc.Text) }

// textIDs writes a chunk that is all text into every stride-th of ids.
func (b *batch) textIDs(ids []oracle.ID, stride int) {
	start := int64(b.at)
	for i, end := range b.words[:b.chunk()] {
		ids[i*stride], start = oracle.TextID(b.text[start:end]), end
	}
}

func (b *batch) skip() { b.kinds, b.words = b.kinds[b.chunk():], b.words[b.chunk():] }

// cut takes a chunk, as a batch of its own.
func (b *batch) cut() batch {
	size := b.chunk()
	part := batch{b.kinds[:size], b.words[:size], b.text, b.at}
	for i := size - 1; i >= 0 && b.text != ""; i-- {
		if kind := sqlfunc.Kind(b.kinds[i]); kind >= sqlfunc.Text && kind != coarse {
			b.at = int(b.words[i])
			break
		}
	}
	b.skip()
	return part
}

// numbers returns a chunk that is all floats or all integers. It may use a buffer.
func (b *batch) numbers(buffer *[]float64) (_ []float64, ok bool) {
	if b.allOf(sqlfunc.Float) {
		return arrayOf[float64](bytesOf(b.words[:b.chunk()])), true
	}
	*buffer = (*buffer)[:0]
	for _, word := range b.words[:b.chunk()] {
		*buffer = append(*buffer, float64(word))
	}
	return *buffer, b.integers()
}

// values takes a chunk.
func (b *batch) values(into []sqlfunc.Value) []sqlfunc.Value {
	into = into[:0]
	for i, kind := range b.kinds[:b.chunk()] {
		v := sqlfunc.Value{Kind: sqlfunc.Kind(kind)}
		switch word := b.words[i]; v.Kind {
		case sqlfunc.Null:
		case sqlfunc.Integer:
			v.Int = word
		case sqlfunc.Float, coarse:
			v = sqlfunc.Value{Kind: sqlfunc.Float, Coarse: v.Kind == coarse, Float: math.Float64frombits(uint64(word))}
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
