package shares

import (
	"errors"
	"hash/maphash"
	"math"
	"sync/atomic"

	"github.com/sqlspanner/sqlspanner/oracle"
	"github.com/sqlspanner/sqlspanner/sqlfunc"
)

// lists is a whole job, for a graph that Python holds as neighbour lists. It gives the two ends of each kept edge.
// Vertices are positions, in the result and in the messages:
//   - ids: a column with each vertex's ID, if it may have one
//   - degrees: the length of each vertex's list
//   - neighbors: all lists, in which each edge stands twice
//   - lengths: one for each neighbour, if they are read
func (s *step) lists() error {
	degrees, neighbors, lengths := one[int32](s, "degrees"), one[int32](s, "neighbors"), one[float64](s, "lengths")
	ids := s.idsOrPositions(len(degrees))
	loader := sqlfunc.LoaderOf(s.columns, s.call.Memory, new(atomic.Int64))
	var ends []oracle.ID
	var weights []float64
	// An edge adds its hash at one end, and takes it away at the other.
	at, unmatched, seed := 0, uint64(0), maphash.MakeSeed()
	for u, degree := range degrees {
		ends, weights = ends[:0], weights[:0]
		for end := at + int(degree); at < end; at++ {
			v, length := int(neighbors[at]), 0.0
			if s.columns.Weighted {
				if length = lengths[at]; !(length >= 0 && length <= math.MaxFloat64) {
					return errors.New("lengths must be finite numbers of at least 0")
				}
				length = math.Abs(length)
			}
			hash := maphash.Comparable(seed, [3]uint64{uint64(min(u, v)), uint64(max(u, v)), math.Float64bits(length)})
			if v < u {
				unmatched -= hash
			} else if v > u {
				unmatched += hash
				if ends = append(ends, ids[u], ids[v]); s.columns.Weighted {
					weights = append(weights, length)
				}
			}
		}
		if err := loader.AddEdges(ends, weights); err != nil {
			return err
		}
	}
	if unmatched != 0 {
		return errors.New("the entries G[u][v] and G[v][u] differ for some edge, as they can in a view; pass a copy, such as nx.Graph(G.edges(data=True))")
	}
	g, spanner, err := s.spannerOf(loader)
	if err != nil {
		return err
	}
	vertices := make([]oracle.Vertex, len(ids))
	g.FindAll(ids, vertices)
	var kept []int32
	for u, degree := range degrees {
		for _, v := range neighbors[:degree] {
			if int(v) > u && spanner.Has(vertices[u], vertices[v]) {
				kept = append(kept, int32(u), v)
			}
		}
		neighbors = neighbors[degree:]
	}
	s.emit(bytesOf(kept))
	return nil
}

// idsOrPositions returns the IDs that SQL would give the vertices, so that the spanner is the same as there.
// If that would lose one of them or merge two, as it does 17 and '17', it returns their positions.
func (s *step) idsOrPositions(vertices int) []oracle.ID {
	ids, seen := make([]oracle.ID, 0, vertices), make(map[oracle.ID]bool, vertices)
	var values []sqlfunc.Value
	for _, b := range s.batches("ids") {
		for len(b.kinds) > 0 {
			values = b.values(values)
			for i := range values {
				if id, _, ok, _ := sqlfunc.Endpoints(&values[i], &values[i]); ok && !seen[id] {
					ids, seen[id] = append(ids, id), true
				}
			}
		}
	}
	if len(ids) < vertices {
		ids = ids[:vertices]
		for i := range ids {
			ids[i] = oracle.IntID(int64(i))
		}
	}
	return ids
}
