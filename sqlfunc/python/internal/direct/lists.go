package direct

import (
	"cmp"
	"errors"
	"hash/maphash"
	"math"
	"sync/atomic"

	"github.com/sqlspanner/sqlspanner/internal/graph"
	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/core"
	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/result"
	"github.com/sqlspanner/sqlspanner/sqlfunc/python/internal/call"
)

// Lists is a whole job, for a graph that Python holds as neighbour lists. It gives the two ends of each kept edge,
// or of each that has a score and then the scores, or the check's report. Vertices are positions, in the result and in the messages:
//   - ids: a column with each vertex's ID, if it may have one
//   - degrees: the length of each vertex's list
//   - neighbors: all lists, in which each edge stands twice, and each arc once
//   - lengths: one for each neighbour, if they are read
func Lists(c *call.Call) error {
	degrees, neighbors := call.One[int32](c, "degrees"), call.One[int32](c, "neighbors")
	c.IDs = idsOrPositions(c, len(degrees))
	loader, err := loadLists(c, degrees, neighbors, call.One[float64](c, "lengths"))
	if err != nil {
		return err
	} else if c.Parsed.Returns == result.JSON {
		return report(c, loader)
	}
	g, bulk, err := c.Solve(loader)
	if err != nil {
		return err
	}
	vertices := make([]graph.Vertex, len(c.IDs))
	g.FindAll(c.IDs, vertices)
	var ends []int32
	var scores []float64
	for u, degree := range degrees {
		if err := c.Context.Err(); err != nil {
			return err
		}
		for _, v := range neighbors[:degree] {
			if int(v) <= u && !c.Edges.Directed {
				continue
			}
			switch answer, err := bulk.One(vertices[u], vertices[v]); {
			case err != nil:
				return err
			case answer.Kind == core.Float:
				ends, scores = append(ends, int32(u), v), append(scores, answer.Float)
			case answer.Int == 1:
				ends = append(ends, int32(u), v)
			}
		}
		neighbors = neighbors[degree:]
	}
	c.Emit(call.BytesOf(ends))
	c.Emit(call.BytesOf(scores))
	return nil
}

func loadLists(c *call.Call, degrees, neighbors []int32, values []float64) (*core.Loader, error) {
	loader := core.NewLoader(c.Edges, c.Parsed.Memory, new(atomic.Int64))
	var ends []graph.ID
	var lengths []float64
	// An edge adds its hash at one end, and takes it away at the other.
	at, unmatched, seed := 0, uint64(0), maphash.MakeSeed()
	for u, degree := range degrees {
		ends, lengths = ends[:0], lengths[:0]
		for end := at + int(degree); at < end; at++ {
			v, length, isEdge := int(neighbors[at]), 0.0, true
			if c.Edges.Weighted {
				var err error
				value := core.Value{Kind: core.Float, Float: values[at]}
				if length, isEdge, err = value.Length(&c.Edges, c.IDs[u], c.IDs[v]); err != nil {
					return nil, err
				}
			}
			hash := maphash.Comparable(seed, [3]uint64{uint64(min(u, v)), uint64(max(u, v)), math.Float64bits(length)})
			switch {
			case !isEdge || v == u:
			case v < u && !c.Edges.Directed:
				unmatched -= hash
			default:
				unmatched += hash
				ends, lengths = append(ends, c.IDs[u], c.IDs[v]), append(lengths, length)
			}
		}
		if err := cmp.Or(c.Context.Err(), loader.AddEdges(ends, lengths)); err != nil {
			return nil, err
		}
	}
	if unmatched != 0 && !c.Edges.Directed {
		return nil, errors.New("the entries G[u][v] and G[v][u] differ for some edge, as they can in a view; pass a copy, such as nx.Graph(G.edges(data=True))")
	}
	return loader, nil
}

// idsOrPositions returns the IDs that SQL would give the vertices, so that the spanner is the same as there.
// If that would lose one of them or merge two, as it does 17 and '17', it returns their positions.
func idsOrPositions(c *call.Call, vertices int) []graph.ID {
	ids, seen := make([]graph.ID, 0, vertices), make(map[graph.ID]bool, vertices)
	var values []core.Value
	for _, b := range c.Batches("ids") {
		for len(b.Kinds) > 0 {
			values = b.Values(values)
			for i := range values {
				// A node is what it is, and has not been rounded.
				if x := values[i].Float; values[i].Kind == core.Float && values[i].Bytes == "" && x == math.Trunc(x) && -(1<<63) <= x && x < 1<<63 {
					values[i] = core.Value{Kind: core.Integer, Int: int64(x)}
				}
				if id, _, ok, _ := core.Endpoints(&values[i], &values[i]); ok && !seen[id] {
					ids, seen[id] = append(ids, id), true
				}
			}
		}
	}
	if len(ids) < vertices {
		ids, c.Edges.Renumbered = ids[:vertices], true
		for i := range ids {
			ids[i] = graph.IntID(int64(i))
		}
	}
	return ids
}
