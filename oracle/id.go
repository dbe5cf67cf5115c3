package oracle

import "github.com/sqlspanner/sqlspanner/internal/graph"

// ID is a vertex's name in its one canonical form: equal IDs are ==.
type ID graph.ID

// IntID returns the ID of an integer.
func IntID(n int64) ID { return ID(graph.IntID(n)) }

// TextID returns the ID of a text. The plain decimal spelling of an int64, such as "17" but not "017", is that integer.
func TextID(s string) ID { return ID(graph.TextID(s)) }

// BlobID returns the ID of a blob, which never equals a text.
func BlobID(b string) ID { return ID(graph.BlobID(b)) }

// Int returns the value of an integer, and otherwise 0.
func (id ID) Int() int64 { return graph.ID(id).Int() }

// Bytes returns the content of a text or a blob, and otherwise "".
func (id ID) Bytes() string { return graph.ID(id).Bytes() }

// String returns the ID as a SQL literal.
func (id ID) String() string { return graph.ID(id).String() }

// Compare gives the ID order: integers by value, then texts by their bytes, then blobs.
func (id ID) Compare(other ID) int { return graph.ID(id).Compare(graph.ID(other)) }

// Key is the number that stands for the ID in seeded hash functions.
func (id ID) Key() uint64 { return graph.ID(id).Key() }
