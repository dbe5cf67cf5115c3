package dask

import (
	"maps"
	"math"
	"slices"
	"sync/atomic"

	"github.com/sqlspanner/sqlspanner/internal/graph"
	"github.com/sqlspanner/sqlspanner/internal/helpers/memory"
	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/core"
	"github.com/sqlspanner/sqlspanner/sqlfunc/python/internal/call"
)

// share is some rows, whose vertices go by their order among its names.
type share struct {
	names []byte
	// ends has None twice for a row that joins no two vertices.
	ends []pair
	// lengths is nil unless they are read, and has NaN for a row that is no edge.
	lengths []float64
	// groups is nil without the option per.
	groups []int32
}

// share returns the ith of those that a step has.
func (s step) share(i int) share {
	own := share{names: s.In["names"][i], ends: call.ArrayOf[pair](s.In["ends"][i]), groups: call.One[int32](s.Call, "groups")}
	if s.In["lengths"] != nil {
		own.lengths = call.ArrayOf[float64](s.In["lengths"][i])
	}
	return own
}

func (s *share) length(row int) float64 {
	if s.lengths == nil {
		return 1
	}
	return s.lengths[row]
}

func (s *share) isEdge(row int) bool {
	return s.ends[row].near != graph.None && !math.IsNaN(s.length(row))
}

// reader makes a share of a stream of rows.
type reader struct {
	step
	loader  *core.Loader
	joins   []bool
	lengths []float64
	// groups has the number of each row's key, in the order in which they have come.
	groups  []int32
	numbers map[string]int32

	us, vs, ws []core.Value
	key        []byte
}

// read numbers the vertices of a share. It gives:
//   - names: a tally, and the IDs in order, each with its number of neighbours in the share, or 0 if all its similarities are
//   - ends and lengths
//   - labels: as names, for the keys of the groups, each with its number of edges
//   - groups: for each row the number of its label
func (s step) read() error {
	// The lengths are read apart, where a header among the rows fails too.
	plain := s.Edges
	plain.Weighted, plain.Directed, plain.ExactIDs, plain.Per, plain.Tagged = false, false, plain.ExactIDs || plain.Weighted || plain.Per != nil, nil, false
	r := reader{step: s, loader: core.NewLoader(plain, s.Parsed.Memory+memory.Allowance, new(atomic.Int64)).Partial(), numbers: map[string]int32{}}
	r.loader.KeepRows()
	var values call.Reader
	for t := call.TableOf("edges", s.Edges); s.Advance(t); {
		for i, chunk := range t.Chunks {
			if err := r.addGroups(values.Groups(t, i)); err != nil {
				return err
			} else if err := r.add(chunk); err != nil {
				return err
			}
		}
		if bytes := graph.Footprint(len(r.joins), 0, s.Edges.Weighted); bytes > s.Parsed.Memory || !memory.Fits(bytes) {
			return graph.ErrBudget
		}
	}
	g, err := r.loader.Build(s.Context, 1)
	if err != nil {
		return err
	}
	counts, _ := r.loader.Counts()
	rows := tally{counts.Rows - counts.Skipped, r.loader.Skipped()}
	names, ends := rows.writer(), endsOf(g.Rows(), r.joins)
	hasEdge := make([]bool, g.Order())
	for row := 0; s.Edges.Similarity && row < len(r.lengths); row++ {
		if !math.IsNaN(r.lengths[row]) {
			hasEdge[ends[2*row]], hasEdge[ends[2*row+1]] = true, true
		}
	}
	for v := range graph.Vertex(g.Order()) {
		if names.ID(g.ID(v)); s.Edges.Similarity && !hasEdge[v] {
			names.Number(0)
		} else {
			names.Number(g.Degree(v))
		}
	}
	s.Emit(names.Bytes)
	s.Emit(call.BytesOf(ends))
	s.Emit(call.BytesOf(r.lengths))
	s.Emit(r.labels(rows))
	s.Emit(call.BytesOf(r.groups))
	return nil
}

func (r *reader) add(chunk call.Chunk) error {
	src, dst := &chunk[0], &chunk[1]
	if r.ws = chunk[2].Values(r.ws); src.Integers() && dst.Integers() {
		err := r.loader.AddInts(src.Words, dst.Words)
		for i := 0; i < len(src.Words) && err == nil; i++ {
			err = r.note(i, graph.IntID(src.Words[i]), graph.IntID(dst.Words[i]), src.Words[i] != dst.Words[i])
		}
		return err
	}
	r.us, r.vs = src.Values(r.us), dst.Values(r.vs)
	err := r.loader.Add(r.us, r.vs, nil)
	for i := 0; i < len(r.us) && err == nil; i++ {
		u, v, ok, _ := core.Endpoints(&r.us[i], &r.vs[i])
		err = r.note(i, u, v, ok && u != v)
	}
	return err
}

// note takes down whether a chunk's ith row joins two vertices, and its length.
func (r *reader) note(i int, u, v graph.ID, joins bool) (err error) {
	if r.joins = append(r.joins, joins); !r.Edges.Weighted {
		return nil
	}
	length, isEdge := 0.0, false
	if joins {
		length, isEdge, err = r.ws[i].Length(&r.Edges, u, v)
	}
	if !isEdge {
		length = math.NaN()
	}
	r.lengths = append(r.lengths, length)
	return err
}

func (r *reader) addGroups(per [][]core.Value) (err error) {
	for row := 0; len(per) > 0 && row < len(per[0]); row++ {
		if r.key, err = core.AppendKey(r.key[:0], &r.Edges, per, row); err != nil {
			return err
		}
		number, met := r.numbers[string(r.key)]
		if !met {
			number = int32(len(r.numbers))
			r.numbers[string(r.key)] = number
		}
		r.groups = append(r.groups, number)
	}
	return nil
}

// labels returns that message, and numbers the groups by it.
func (r *reader) labels(rows tally) []byte {
	keys := slices.Sorted(maps.Keys(r.numbers))
	ranks, edges := make([]int32, len(keys)), make([]int, len(keys))
	for rank, key := range keys {
		ranks[r.numbers[key]] = int32(rank)
	}
	for row, number := range r.groups {
		if r.groups[row] = ranks[number]; r.joins[row] && (r.lengths == nil || !math.IsNaN(r.lengths[row])) {
			edges[ranks[number]]++
		}
	}
	labels := rows.writer()
	for rank, key := range keys {
		labels.ID(graph.BlobID(key))
		labels.Number(edges[rank])
	}
	return labels.Bytes
}

func endsOf(blocks [][]graph.Vertex, joins []bool) []graph.Vertex {
	ends := make([]graph.Vertex, 0, 2*len(joins))
	var block []graph.Vertex
	for _, joined := range joins {
		if !joined {
			ends = append(ends, graph.None, graph.None)
			continue
		}
		for len(block) == 0 {
			block, blocks = blocks[0], blocks[1:]
		}
		ends, block = append(ends, block[0], block[1]), block[2:]
	}
	return ends
}
