package dask

import (
	"math"
	"slices"

	"github.com/sqlspanner/sqlspanner/internal/graph"
	"github.com/sqlspanner/sqlspanner/internal/helpers/prefetch"
	"github.com/sqlspanner/sqlspanner/internal/methods"
	"github.com/sqlspanner/sqlspanner/sqlfunc/python/internal/call"
)

// A row goes to the part of each of its ends, as a pair with that end first.
type pair struct{ near, far graph.Vertex }

// scatter takes a share's names and ends, and all names. It gives the share's routes, which
// have the part that each end went to, and then a piece for each part: its pairs, in the order of the rows.
func (s step) scatter() error {
	homes, err := s.homesOf(s.In["names"][0])
	if err != nil {
		return err
	}
	ends := call.One[graph.Vertex](s.Call, "ends")
	routes, numbers, sizes := make([]uint16, len(ends)), make([]graph.Vertex, len(ends)), make([]int, s.Count)
	for i, end := range ends {
		if routes[i] = nowhere; end != graph.None {
			numbers[i], routes[i] = homes[end].number, homes[end].part
		}
	}
	for _, part := range routes {
		if part != nowhere {
			sizes[part]++
		}
	}
	pieces := piecesOf[pair](sizes)
	for i, part := range routes {
		if part != nowhere {
			pieces[part] = append(pieces[part], pair{numbers[i], numbers[i^1]})
		}
	}
	s.Emit(call.BytesOf(routes))
	emitAll(s, pieces)
	return nil
}

// What a part takes in its largest step: for each of its pairs, and for each vertex of the whole graph.
const pairBytes, vertexBytes = 12, 24

// gather turns a part's pieces into the lists of its vertices. It gives those, their degrees and their ranks.
func (s step) gather() error {
	g, total := s.part(), 0
	for _, piece := range s.In["pieces"] {
		total += len(call.ArrayOf[pair](piece))
	}
	if err := s.reserveForVertices(vertexBytes); err != nil {
		return err
	}
	if err := s.reserve(pairBytes*total + vertexBytes*g.Order()); err != nil || total >= math.MaxInt32/2 {
		return graph.ErrBudget
	}
	// The message is the end of each list, then the lists.
	count := int(g.end - g.first)
	message := make([]graph.Vertex, count+total)
	ends, neighbors := message[:count], message[count:]
	fillLists(ends, neighbors, func(add func(int, graph.Vertex)) {
		for _, piece := range arrays[pair](s, "pieces") {
			for _, p := range piece {
				add(int(p.near-g.first), p.far)
			}
		}
	})
	degrees, from, to := make([]int32, count), graph.Vertex(0), 0
	for i, end := range ends {
		list := neighbors[from:end]
		slices.Sort(list)
		degree := copy(neighbors[to:], slices.Compact(list))
		from, to = end, to+degree
		degrees[i], ends[i] = int32(degree), graph.Vertex(to)
	}
	g.ends, g.neighbors = ends, neighbors[:to]
	rounds, ranks := methods.NewRounds(g, s.Parsed.Params, methods.Earlier{}), make([]uint32, count)
	for i := range ranks {
		ranks[i] = rounds.FindRank(g.first + graph.Vertex(i))
	}
	s.Emit(call.BytesOf(message[:count+to]))
	s.Emit(call.BytesOf(degrees))
	s.Emit(call.BytesOf(ranks))
	return nil
}

// verdictsOn returns a part's, which say of each pair whether its far end is in the list that its near end keeps.
func (s step) verdictsOn(first graph.Vertex, ends, kept []graph.Vertex) []byte {
	pieces := s.In["pieces"]
	words, at := make([]uint64, len(pieces)), 64*len(pieces)
	// The pairs come in any order, so those of a run wait for memory together.
	var indices, middles [64]graph.Vertex
	for i, piece := range pieces {
		words[i] = uint64(at)
		for run := range slices.Chunk(call.ArrayOf[pair](piece), len(indices)) {
			for j, p := range run {
				indices[j] = p.near - first
			}
			prefetch.Elements(ends, indices[:len(run)])
			for j, index := range indices[:len(run)] {
				middles[j] = ends[index] - graph.Vertex(len(nth(ends, kept, int(index))))/2
			}
			prefetch.Elements(kept, middles[:len(run)])
			for j, p := range run {
				if at%64 == 0 {
					words = append(words, 0)
				}
				if _, found := slices.BinarySearch(nth(ends, kept, int(indices[j])), p.far); found {
					words[at/64] |= 1 << (at % 64)
				}
				at++
			}
		}
	}
	return call.BytesOf(words)
}
