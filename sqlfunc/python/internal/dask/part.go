package dask

import (
	"cmp"
	"slices"

	"github.com/sqlspanner/sqlspanner/internal/graph"
	"github.com/sqlspanner/sqlspanner/sqlfunc/python/internal/call"
)

// part is the oracle of a step: it has the lists of its own vertices, and the degrees and keys of all.
type part struct {
	bounds     []graph.Vertex
	first, end graph.Vertex
	ends       []graph.Vertex
	neighbors  []graph.Vertex
	degrees    []int32
	keys       []uint64
	// foreign returns at least so much of the list of another part's vertex. It is nil in a round that needs none.
	foreign func(v graph.Vertex, count int) []graph.Vertex
}

// part returns the oracle, with as much in it as the step has messages for.
func (s step) part() *part {
	g := &part{bounds: call.One[graph.Vertex](s.Call, "bounds"), degrees: call.One[int32](s.Call, "degrees"), keys: call.One[uint64](s.Call, "keys")}
	g.first, g.end = g.bounds[s.Number], g.bounds[s.Number+1]
	if lists := call.One[graph.Vertex](s.Call, "lists"); lists != nil {
		g.ends, g.neighbors = lists[:g.end-g.first], lists[g.end-g.first:]
	}
	return g
}

func (g *part) owns(v graph.Vertex) bool { return g.first <= v && v < g.end }

// nth returns the ith of some lists that lie one after another.
func nth(ends, lists []graph.Vertex, i int) []graph.Vertex {
	if i == 0 {
		return lists[:ends[0]]
	}
	return lists[ends[i-1]:ends[i]]
}

func (g *part) Degree(v graph.Vertex) int {
	if g.degrees == nil {
		return len(nth(g.ends, g.neighbors, int(v-g.first)))
	}
	return int(g.degrees[v])
}

func (g *part) Neighbors(v graph.Vertex, from, to int) (list []graph.Vertex) {
	if g.owns(v) {
		list = nth(g.ends, g.neighbors, int(v-g.first))
	} else {
		list = g.foreign(v, to)
	}
	to = min(to, len(list))
	return list[min(from, to):to:to]
}

func (g *part) Weights(graph.Vertex, int, int) []float64 { return nil }

func (g *part) Adjacency(u, v graph.Vertex) int {
	if i, found := slices.BinarySearch(g.Neighbors(u, 0, g.Degree(u)), v); found {
		return i
	}
	return -1
}

func (g *part) Edge(u, v graph.Vertex) (float64, bool) { return 1, g.Adjacency(u, v) >= 0 }
func (g *part) Order() int                             { return int(g.bounds[len(g.bounds)-1]) }
func (g *part) Compare(u, v graph.Vertex) int          { return cmp.Compare(u, v) }
func (g *part) Key(v graph.Vertex) uint64              { return g.keys[v] }

// someLists has a list for some of a part's vertices.
type someLists struct{ vertices, ends, lists []graph.Vertex }

// add takes the vertices in order.
func (l *someLists) add(v graph.Vertex, list []graph.Vertex) {
	if len(list) > 0 {
		l.lists = append(l.lists, list...)
		l.vertices, l.ends = append(l.vertices, v), append(l.ends, graph.Vertex(len(l.lists)))
	}
}

func (l *someLists) message() []byte {
	return call.BytesOf(slices.Concat([]graph.Vertex{graph.Vertex(len(l.vertices))}, l.vertices, l.ends, l.lists))
}

// allLists are the someLists of every part.
type allLists struct {
	bounds []graph.Vertex
	parts  []someLists
}

func (s step) allLists(name string) *allLists {
	all := &allLists{bounds: call.One[graph.Vertex](s.Call, "bounds")}
	for _, message := range s.In[name] {
		words := call.ArrayOf[graph.Vertex](message)
		count, rest := words[0], words[1:]
		all.parts = append(all.parts, someLists{rest[:count], rest[count : 2*count], rest[2*count:]})
	}
	return all
}

// of returns nil if v has no list.
func (all *allLists) of(v graph.Vertex) []graph.Vertex {
	after, _ := slices.BinarySearch(all.bounds, v+1)
	l := &all.parts[after-1]
	if i, found := slices.BinarySearch(l.vertices, v); found {
		return nth(l.ends, l.lists, i)
	}
	return nil
}
