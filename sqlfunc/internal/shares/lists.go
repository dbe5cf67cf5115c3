package shares

import (
	"cmp"
	"errors"
	"hash/maphash"
	"math"
	"sync/atomic"

	"github.com/sqlspanner/sqlspanner/oracle"
	"github.com/sqlspanner/sqlspanner/sqlfunc"
)

// lists is a whole job, for a graph that Python holds as neighbour lists. It gives the two ends of each kept edge,
// or of each that has a score and then the scores. Vertices are positions, in the result and in the messages:
//   - ids: a column with each vertex's ID, if it may have one
//   - degrees: the length of each vertex's list
//   - neighbors: all lists, in which each edge stands twice, and each arc once
//   - lengths: one for each neighbour, if they are read
func (s *step) lists() error {
	degrees, neighbors := one[int32](s, "degrees"), one[int32](s, "neighbors")
	s.ids = s.idsOrPositions(len(degrees))
	loader, err := s.loadLists(degrees, neighbors, one[float64](s, "lengths"))
	if err != nil {
		return err
	}
	g, bulk, err := s.solve(loader)
	if err != nil {
		return err
	}
	vertices := make([]oracle.Vertex, len(s.ids))
	g.FindAll(s.ids, vertices)
	var ends []int32
	var scores []float64
	for u, degree := range degrees {
		if err := s.ctx.Err(); err != nil {
			return err
		}
		for _, v := range neighbors[:degree] {
			if int(v) <= u && !s.columns.Directed {
				continue
			}
			switch answer, err := bulk.One(vertices[u], vertices[v]); {
			case err != nil:
				return err
			case answer.Kind == sqlfunc.Float:
				ends, scores = append(ends, int32(u), v), append(scores, answer.Float)
			case answer.Int == 1:
				ends = append(ends, int32(u), v)
			}
		}
		neighbors = neighbors[degree:]
	}
	s.emit(bytesOf(ends))
	s.emit(bytesOf(scores))
	return nil
}

func (s *step) loadLists(degrees, neighbors []int32, values []float64) (*sqlfunc.Loader, error) {
	loader := sqlfunc.LoaderOf(s.columns, s.call.Memory, new(atomic.Int64))
	var ends []oracle.ID
	var lengths []float64
	// An edge adds its hash at one end, and takes it away at the other.
	at, unmatched, seed := 0, uint64(0), maphash.MakeSeed()
	for u, degree := range degrees {
		ends, lengths = ends[:0], lengths[:0]
		for end := at + int(degree); at < end; at++ {
			v, length, isEdge := int(neighbors[at]), 0.0, true
			if s.columns.Weighted {
				var err error
				value := sqlfunc.Value{Kind: sqlfunc.Float, Float: values[at]}
				if length, isEdge, err = value.Length(&s.columns, s.ids[u], s.ids[v]); err != nil {
					return nil, err
				}
			}
			hash := maphash.Comparable(seed, [3]uint64{uint64(min(u, v)), uint64(max(u, v)), math.Float64bits(length)})
			switch {
			case !isEdge || v == u:
			case v < u && !s.columns.Directed:
				unmatched -= hash
			default:
				unmatched += hash
				ends, lengths = append(ends, s.ids[u], s.ids[v]), append(lengths, length)
			}
		}
		if err := cmp.Or(s.ctx.Err(), loader.AddEdges(ends, lengths)); err != nil {
			return nil, err
		}
	}
	if unmatched != 0 && !s.columns.Directed {
		return nil, errors.New("the entries G[u][v] and G[v][u] differ for some edge, as they can in a view; pass a copy, such as nx.Graph(G.edges(data=True))")
	}
	return loader, nil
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
				// A node is what it is, and has not been rounded.
				if x := values[i].Float; values[i].Kind == sqlfunc.Float && values[i].Bytes == "" && x == math.Trunc(x) && -(1<<63) <= x && x < 1<<63 {
					values[i] = sqlfunc.Value{Kind: sqlfunc.Integer, Int: int64(x)}
				}
				if id, _, ok, _ := sqlfunc.Endpoints(&values[i], &values[i]); ok && !seen[id] {
					ids, seen[id] = append(ids, id), true
				}
			}
		}
	}
	if len(ids) < vertices {
		ids, s.columns.Renumbered = ids[:vertices], true
		for i := range ids {
			ids[i] = oracle.IntID(int64(i))
		}
	}
	return ids
}
