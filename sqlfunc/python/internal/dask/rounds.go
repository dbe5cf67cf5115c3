package dask

import (
	"math"
	"slices"

	"github.com/sqlspanner/sqlspanner/internal/graph"
	"github.com/sqlspanner/sqlspanner/internal/helpers/prefetch"
	"github.com/sqlspanner/sqlspanner/internal/methods"
	"github.com/sqlspanner/sqlspanner/sqlfunc/python/internal/call"
)

func (s step) rounds(g *part) methods.Rounds {
	earlier := methods.Earlier{Ranks: call.One[uint32](s.Call, "ranks"), Places: call.One[[3]uint32](s.Call, "places")}
	if s.In["led"] != nil {
		earlier.Led = s.allLists("led").of
	}
	return methods.NewRounds(g, s.Parsed.Params, earlier)
}

// scouts gives, in order, the vertices of other parts whose lists this one needs for its places.
func (s step) scouts() error {
	var wanted []graph.Vertex
	g := s.part()
	g.foreign = func(v graph.Vertex, _ int) []graph.Vertex {
		wanted = append(wanted, v)
		return nil
	}
	rounds := s.rounds(g)
	for v := g.first; v < g.end; v++ {
		if g.Degree(v) > rounds.Window() {
			rounds.Place(v)
		}
	}
	slices.Sort(wanted)
	s.Emit(call.BytesOf(slices.Compact(wanted)))
	return nil
}

// lend gives what other parts read of this one's lists: the start of those that they have wanted, and all of a heavy vertex's.
func (s step) lend() error {
	g := s.part()
	wanted := make([]bool, g.end-g.first)
	for _, message := range s.In["wanted"] {
		vertices := call.ArrayOf[graph.Vertex](message)
		for i, _ := slices.BinarySearch(vertices, g.first); i < len(vertices) && g.owns(vertices[i]); i++ {
			wanted[vertices[i]-g.first] = true
		}
	}
	var lent someLists
	rounds := s.rounds(g)
	for v := g.first; v < g.end; v++ {
		if rounds.Heavy(v) {
			lent.add(v, g.Neighbors(v, 0, math.MaxInt))
		} else if wanted[v-g.first] {
			lent.add(v, g.Neighbors(v, 0, rounds.Window()))
		}
	}
	s.Emit(lent.message())
	return nil
}

// borrow returns so much of a list that has been lent. Reading on without it would give other edges, and no error.
func (g *part) borrow(lent *allLists, v graph.Vertex, count int) []graph.Vertex {
	list := lent.of(v)
	if len(list) < min(count, g.Degree(v)) {
		panic("a round reads a list that no part has lent")
	}
	return list
}

// places gives those of the part's vertices.
func (s step) places() error {
	g, lent := s.part(), s.allLists("lent")
	g.foreign = func(v graph.Vertex, count int) []graph.Vertex { return g.borrow(lent, v, count) }
	rounds, places := s.rounds(g), make([][3]uint32, g.end-g.first)
	for i := range places {
		places[i] = rounds.Place(g.first + graph.Vertex(i))
	}
	s.Emit(call.BytesOf(places))
	return nil
}

// leaders gives the edges that the part's leaders keep.
func (s step) leaders() error {
	var led someLists
	g := s.part()
	rounds := s.rounds(g)
	for v := g.first; v < g.end; v++ {
		led.add(v, rounds.Lead(v))
	}
	s.Emit(led.message())
	return nil
}

// owners decides the edges of the part's vertices, and gives the verdicts on its pieces.
func (s step) owners() error {
	g, lent := s.part(), s.allLists("lent")
	rounds := s.rounds(g)
	var heavy []graph.Vertex
	for _, l := range lent.parts {
		for _, v := range l.vertices {
			if rounds.Heavy(v) {
				heavy = append(heavy, v)
			}
		}
	}
	g.foreign = func(v graph.Vertex, count int) (list []graph.Vertex) {
		if count < math.MaxInt || rounds.Heavy(v) {
			return g.borrow(lent, v, count)
		}
		for _, w := range heavy {
			if g.Adjacency(w, v) >= 0 {
				list = append(list, w)
			}
		}
		return list
	}
	ends := make([]graph.Vertex, g.end-g.first)
	var kept, scratch []graph.Vertex
	places := call.One[[3]uint32](s.Call, "places")
	for i := range ends {
		if next := g.first + graph.Vertex(i+1); next < g.end {
			prefetch.Elements(places, g.Neighbors(next, 0, 4*rounds.Window()))
		}
		scratch = rounds.AppendKept(scratch[:0], g.first+graph.Vertex(i))
		slices.Sort(scratch)
		kept = append(kept, slices.Compact(scratch)...)
		ends[i] = graph.Vertex(len(kept))
	}
	s.Emit(s.verdictsOn(g.first, ends, kept))
	return nil
}
