package dask

import (
	"cmp"
	"math"
	"slices"

	"github.com/sqlspanner/sqlspanner/internal/graph"
	"github.com/sqlspanner/sqlspanner/internal/methods"
	"github.com/sqlspanner/sqlspanner/sqlfunc/python/internal/call"
)

// These steps bring together all the rows of each pair of vertices, with their lengths.

type edge = methods.Edge

const edgeBytes = 16

// mix is a hash of an edge's ends, in either order.
func mix(e edge) uint32 {
	return uint32((uint64(min(e.From, e.To))<<32 | uint64(max(e.From, e.To))) * 0x9e3779b97f4a7c15 >> 32)
}

// ownerOf returns the end in whose part an edge is, and the other. Each vertex owns about half of its edges.
func ownerOf(e edge) (owner, other graph.Vertex) {
	if mix(e)>>31 == 0 {
		return min(e.From, e.To), max(e.From, e.To)
	}
	return max(e.From, e.To), min(e.From, e.To)
}

// send takes a share, all names, and perhaps stays, with a byte for each row. It gives the part of each row that is
// an edge and stays, and then a piece for each part: its edges, in the order of the rows.
func (s step) send() error {
	own, stays := s.share(0), call.One[bool](s.Call, "stays")
	homes, err := s.homesOf(own.names)
	if err != nil {
		return err
	}
	edgeOf := func(row int) edge {
		return edge{From: homes[own.ends[row].near].number, To: homes[own.ends[row].far].number, Length: own.length(row)}
	}
	// A row that cannot beat an earlier one need not go, so a pair with very many rows does not swamp its part.
	var lately [1 << 12]edge
	routes, sizes := make([]uint16, len(own.ends)), make([]int, s.Count)
	for row, ends := range own.ends {
		if routes[row] = nowhere; !own.isEdge(row) || stays != nil && !stays[row] {
			continue
		}
		e := edgeOf(row)
		if earlier := &lately[int(mix(e))%len(lately)]; earlier.From != e.From || earlier.To != e.To || e.Length < earlier.Length {
			*earlier, routes[row] = e, homes[ends.far].part
			if owner, _ := ownerOf(e); owner == e.From {
				routes[row] = homes[ends.near].part
			}
			sizes[routes[row]]++
		}
	}
	pieces := piecesOf[edge](sizes)
	for row, part := range routes {
		if part != nowhere {
			pieces[part] = append(pieces[part], edgeOf(row))
		}
	}
	s.Emit(call.BytesOf(routes))
	emitAll(s, pieces)
	return nil
}

// The order of all edges is judged by a sample of about so many.
const samplesOfAPart, leastSamples = 256, 1 << 14

// unite takes a part's pieces. It gives their edges, each once and by its owner; what they add to each vertex's degree; and a sample of them.
func (s step) unite() error {
	bounds, pieces := call.One[graph.Vertex](s.Call, "bounds"), arrays[edge](s, "pieces")
	low, total := bounds[s.Number], methods.Count(pieces)
	if err := cmp.Or(s.reserveForVertices(vertexBytes), s.reserve(2*edgeBytes*total+vertexBytes*s.vertices())); err != nil || total >= math.MaxInt32 {
		return cmp.Or(err, graph.ErrBudget)
	}
	all := make([]edge, total)
	fillLists(make([]graph.Vertex, bounds[s.Number+1]-low), all, func(add func(int, edge)) {
		for _, piece := range pieces {
			for _, e := range piece {
				owner, _ := ownerOf(e)
				add(int(owner-low), e)
			}
		}
	})
	// places has where the last edge to each vertex is, and the last from it, counted from 1.
	edges, places := all[:0], make([][2]int32, s.vertices())
	degrees, sample := make([]int32, s.vertices()), []edge(nil)
	for _, e := range all {
		if !s.Edges.Directed {
			e.From, e.To = ownerOf(e)
		}
		owner, other := ownerOf(e)
		place := &places[other][0]
		if e.To == owner {
			place = &places[other][1]
		}
		if *place > 0 && edges[*place-1].From == e.From && edges[*place-1].To == e.To {
			edges[*place-1].Length = min(edges[*place-1].Length, e.Length)
			continue
		}
		edges, *place = append(edges, e), int32(len(edges)+1)
		degrees[owner]++
		degrees[other]++
	}
	oneIn := uint32(min(call.One[int64](s.Call, "size")[0]/int64(max(samplesOfAPart*s.Count, leastSamples))+1, 1<<30))
	for _, e := range edges {
		if mix(e)%oneIn == 0 {
			sample = append(sample, e)
		}
	}
	s.Emit(call.BytesOf(edges))
	s.Emit(call.BytesOf(degrees))
	s.Emit(call.BytesOf(sample))
	return nil
}

// add gives the sums of a few parts' degrees.
func (s step) add() error {
	all := arrays[int32](s, "degrees")
	sums := slices.Clone(all[0])
	for _, degrees := range all[1:] {
		for v, degree := range degrees {
			sums[v] += degree
		}
	}
	s.Emit(call.BytesOf(sums))
	return nil
}

// rivals takes a part's pieces of the rows that are kept, and gives its verdicts by the rule of the function spanner:
// of the rows that list their ends in one order, the shortest stays, and among equals the first.
func (s step) rivals() error {
	type row struct {
		edge
		at int
	}
	pieces := arrays[edge](s, "pieces")
	if err := s.reserve(3 * edgeBytes * methods.Count(pieces)); err != nil {
		return err
	}
	rows, sizes := make([]row, 0, methods.Count(pieces)), make([]int, len(pieces))
	for i, piece := range pieces {
		sizes[i] = len(piece)
		for _, e := range piece {
			rows = append(rows, row{e, len(rows)})
		}
	}
	slices.SortFunc(rows, func(a, b row) int {
		if a.From != b.From {
			return int(a.From - b.From)
		}
		return cmp.Or(int(a.To-b.To), cmp.Compare(a.Length, b.Length), a.at-b.at)
	})
	stays := make([]bool, len(rows))
	for i, r := range rows {
		stays[r.at] = i == 0 || rows[i-1].From != r.From || rows[i-1].To != r.To
	}
	s.Emit(verdictsOf(sizes, stays))
	return nil
}
