// Package result describes what a SQL function returns, in terms that both engines share.
package result

// Type is that of a result, or of one of its columns.
type Type uint8

// The types.
const (
	Boolean Type = iota + 1
	Integer
	Double
	Text
	JSON
	// ID is a vertex, in the type that the edge table has its endpoints in.
	ID
)

// Column is one of a table function's.
type Column struct {
	Name string
	Type Type
}

// Vector holds the results for many rows, in the slice for their type. NaN and empty text stand for NULL.
type Vector struct {
	Booleans []bool
	Doubles  []float64
	Texts    []string // for Text and JSON
}
