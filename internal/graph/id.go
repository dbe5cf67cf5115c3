package graph

import (
	"cmp"
	"fmt"
	"strconv"
	"strings"
)

// Kind is the kind of an ID. IDs sort by kind first.
type Kind uint8

// The kinds of ID.
const (
	Integer Kind = iota
	Text
	Blob
)

// ID is a vertex's name in its one canonical form: equal IDs are ==.
type ID struct {
	bytes  string
	number int64
	kind   Kind
}

// IntID returns the ID of an integer.
func IntID(n int64) ID { return ID{number: n} }

// TextID returns the ID of a text. The plain decimal spelling of an int64, such as "17" but not
// "017", is that integer. Larger integers go by their decimal text.
func TextID(s string) ID {
	if s == "" || s[0] > '9' {
		return ID{kind: Text, bytes: s}
	}
	return numberLikeID(s)
}

func numberLikeID(s string) ID {
	if n, ok := plainInteger(s); ok {
		return IntID(n)
	}
	return ID{kind: Text, bytes: s}
}

// BlobID returns the ID of a blob, which never equals a text.
func BlobID(b string) ID { return ID{kind: Blob, bytes: b} }

func plainInteger(s string) (int64, bool) {
	digits := s
	if s != "" && s[0] == '-' {
		digits = s[1:]
	}
	if len(digits) == 0 || len(digits) > 19 || digits[0] == '0' {
		return 0, s == "0"
	}
	var n uint64
	for i := range len(digits) {
		digit := digits[i] - '0'
		if digit > 9 {
			return 0, false
		}
		n = n*10 + uint64(digit)
	}
	if len(digits) < len(s) {
		return -int64(n), n <= 1<<63
	}
	return int64(n), n < 1<<63
}

// Kind returns the ID's kind.
func (id ID) Kind() Kind { return id.kind }

// Int returns the value of an Integer.
func (id ID) Int() int64 { return id.number }

// Bytes returns the content of a Text or a Blob.
func (id ID) Bytes() string { return id.bytes }

// Clone returns an equal ID that shares no memory with this one.
func (id ID) Clone() ID {
	id.bytes = strings.Clone(id.bytes)
	return id
}

// String returns the ID as a SQL literal.
func (id ID) String() string {
	switch id.kind {
	case Text:
		return "'" + strings.ReplaceAll(id.bytes, "'", "''") + "'"
	case Blob:
		return fmt.Sprintf("x'%x'", id.bytes)
	}
	return strconv.FormatInt(id.number, 10)
}

// Compare gives the ID order: integers by value, then texts by their bytes, then blobs.
func (id ID) Compare(other ID) int {
	switch {
	case id.kind != other.kind:
		return cmp.Compare(id.kind, other.kind)
	case id.kind == Integer:
		return cmp.Compare(id.number, other.number)
	}
	return strings.Compare(id.bytes, other.bytes)
}

// Key is the number that stands for the ID in seeded hash functions: an integer's bits, or the
// FNV-1a hash of the kind and the bytes. Released spanners depend on it. IDs that share a key share
// their coin flips, and nothing else.
func (id ID) Key() uint64 {
	if id.kind == Integer {
		return uint64(id.number)
	}
	const offset, prime = 14695981039346656037, 1099511628211
	key := (offset ^ uint64(id.kind)) * prime
	for i := range len(id.bytes) {
		key = (key ^ uint64(id.bytes[i])) * prime
	}
	return key
}
