package methods

import (
	"cmp"
	"context"

	"github.com/sqlspanner/sqlspanner/internal/graph"
)

// Batches runs the method Greedy over a graph that no one process holds. A process holds the spanner so far, and some edges.
// The spanner comes in parts, which are the results of Extend so far. Its vertices go by their Positions.
type Batches interface {
	// Positions returns each vertex's, given all their degrees in ID order. An arc counts at both its ends.
	Positions(degrees []int32) []graph.Vertex
	// Sift returns, in order, those of some edges that may be kept. It may have any earlier state of the spanner.
	Sift(ctx context.Context, kept, edges [][]Edge) ([]Edge, error)
	// Extend returns those of the next edges that are kept. They must be in order, and lack none but what Sift has dropped.
	Extend(ctx context.Context, kept, edges [][]Edge) ([]Edge, error)
}

// Edge points from the lower vertex to the higher, unless it is an arc. Without lengths, its Length is 1.
type Edge struct {
	From, To graph.Vertex
	Length   float64
}

// Compare gives Greedy's order, for edges whose vertices go by their positions.
func (e Edge) Compare(f Edge) int {
	if e.Length != f.Length {
		return cmp.Compare(e.Length, f.Length)
	}
	return cmp.Or(int(min(e.From, e.To)-min(f.From, f.To)), int(max(e.From, e.To)-max(f.From, f.To)), int(e.From-f.From))
}

// InBatches reports whether NewBatches takes p.
func (p Params) InBatches() bool { return p.Method == Greedy && p.Faults() == 0 }

// NewBatches returns those of a graph of n vertices, for parameters that are valid and InBatches. They use at most workers goroutines.
func NewBatches(n int, p Params, workers int) Batches { return registered.Batches(n, p, workers) }

// Count returns the number of edges in some parts.
func Count(parts [][]Edge) (count int) {
	for _, part := range parts {
		count += len(part)
	}
	return count
}
