package adjacency

import (
	"bytes"
	"math/bits"
	"strings"

	"github.com/sqlspanner/sqlspanner/internal/graph"
	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/packed"
)

// A key is an ID in bytes that sort as IDs do, and that tell where they end. An integer's first byte has its sign
// and its length. Text ends in 0 0, and has 0 1 for a zero.
const (
	zeroKey = 16 // the first byte of 0, which has no others
	textKey = 32
	blobKey = 33
)

func appendKey(key []byte, id graph.ID) []byte {
	if id.Kind() != graph.Integer {
		key = append(key, textKey+byte(id.Kind()-graph.Text))
		return append(append(key, strings.ReplaceAll(id.Bytes(), "\x00", "\x00\x01")...), 0, 0)
	}
	n := id.Int()
	length := (bits.Len64(uint64(n^n>>63)) + 7) / 8
	if n < 0 {
		key = append(key, byte(zeroKey-1-length))
	} else {
		key = append(key, byte(zeroKey+length))
	}
	for length--; length >= 0; length-- {
		key = append(key, byte(n>>(8*length)))
	}
	return key
}

// cutKey splits the key off a record.
func cutKey(record []byte) (key, rest []byte) {
	length := 1 + max(int(record[0])-zeroKey, zeroKey-1-int(record[0]))
	if record[0] >= textKey {
		length = bytes.Index(record, []byte{0, 0}) + 2
	}
	return record[:length], record[length:]
}

// idOf may return an ID that shares the key's memory.
func idOf(key []byte) graph.ID {
	if key[0] >= textKey {
		content := strings.ReplaceAll(packed.Text(key[1:len(key)-2]), "\x00\x01", "\x00")
		if key[0] == blobKey {
			return graph.BlobID(content)
		}
		return graph.TextID(content)
	}
	n := int64(int(key[0])-zeroKey) >> 63
	for _, b := range key[1:] {
		n = n<<8 | int64(b)
	}
	return graph.IntID(n)
}
