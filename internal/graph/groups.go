package graph

import (
	"context"
	"math"
	"slices"
	"sync"
)

// A table may hold many graphs, one for each group of its rows. Its own Graph then has all the vertices and rows, but no
// edges. That of a group is made when it is needed, so that only those in hand take memory for their lists.

// grouping lists the rows of each group.
type grouping struct {
	first   []int32 // group i has members[first[i]:first[i+1]]
	members []int32
	// scratch has slices with a zero for each vertex.
	scratch sync.Pool
}

// group takes the place of linking.
func (g *Graph) group(edges [][]Vertex, weights [][]float64, weighted bool) error {
	if g.labels.count > math.MaxInt32 {
		return ErrBudget
	}
	offsets := make([]int, g.Order()+1)
	for _, side := range g.sides() {
		if side.offsets = offsets; weighted {
			side.weights = []float64{}
		}
	}
	if g.rows = [][]Vertex{slices.Concat(edges...)}; weighted {
		g.labels.lengths = [][]float64{slices.Concat(weights...)}
	}
	first, members := make([]int32, g.Groups()+1), make([]int32, g.labels.count)
	for _, group := range g.labels.groups {
		first[group+1]++
	}
	for i := range g.Groups() {
		first[i+1] += first[i]
	}
	next := slices.Clone(first)
	for row, group := range g.labels.groups {
		members[next[group]] = int32(row)
		next[group]++
	}
	g.grouping = &grouping{first: first, members: members}
	return nil
}

// Grouped reports whether the graph is that of a table of groups.
func (g *Graph) Grouped() bool { return g.grouping != nil }

// Groups returns how many there are. They are numbered in the order of their keys.
func (g *Graph) Groups() int { return g.labels.keys.count() }

// GroupKey returns a group's.
func (g *Graph) GroupKey(group int) string { return g.labels.keys.id(Vertex(group)).Bytes() }

// FindGroup returns the number of a key's group, or -1.
func (g *Graph) FindGroup(key string) int32 { return int32(g.labels.keys.find(BlobID(key))) }

func (g *Graph) members(group int32) []int32 {
	if group < 0 {
		return nil
	}
	return g.grouping.members[g.grouping.first[group]:g.grouping.first[group+1]]
}

// GroupRows returns how many rows of a group are edges.
func (g *Graph) GroupRows(group int32) int { return len(g.members(group)) }

// Group returns the graph that a group's rows would make alone, which for the group -1 is empty.
func (g *Graph) Group(ctx context.Context, workers int, group int32) (*Graph, error) {
	members := g.members(group)
	ends, lengths := make([]Vertex, 2*len(members)), []float64(nil)
	for i, row := range members {
		ends[2*i], ends[2*i+1] = g.rows[0][2*int(row)], g.rows[0][2*int(row)+1]
	}
	if g.Weighted() {
		lengths = make([]float64, len(members))
		for i, row := range members {
			lengths[i] = g.labels.lengths[0][row]
		}
	}
	part := &Graph{names: &someNames{g.names, g.renumber(ends)}}
	if g.labels.at != nil {
		part.rows, part.labels.at, part.labels.inTable = [][]Vertex{ends}, g.labels.at, members
	}
	if g.Directed() {
		part.direct()
	}
	return part, part.linkAll(ctx, workers, [][]Vertex{ends}, [][]float64{lengths}, g.Weighted())
}

// renumber returns the distinct vertices among some, in order, and replaces each by its position there.
func (g *Graph) renumber(ends []Vertex) []Vertex {
	scratch, _ := g.grouping.scratch.Get().(*[]Vertex)
	if scratch == nil {
		scratch = new([]Vertex)
		*scratch = make([]Vertex, g.Order())
	}
	position, distinct := *scratch, make([]Vertex, 0, min(len(ends), 64))
	for _, v := range ends {
		if position[v] == 0 {
			position[v], distinct = 1, append(distinct, v)
		}
	}
	slices.Sort(distinct)
	for i, v := range distinct {
		position[v] = Vertex(i)
	}
	for i, v := range ends {
		ends[i] = position[v]
	}
	for _, v := range distinct {
		position[v] = 0
	}
	g.grouping.scratch.Put(scratch)
	return distinct
}

// InTable returns, for the graph of a group, the vertex of the table's graph that each of its own is.
func (g *Graph) InTable() []Vertex { return g.names.(*someNames).vertices }

// someNames are those of some vertices of another graph.
type someNames struct {
	all      names
	vertices []Vertex
}

func (s *someNames) count() int     { return len(s.vertices) }
func (s *someNames) id(v Vertex) ID { return s.all.id(s.vertices[v]) }
func (s *someNames) size() int64    { return int64(4 * cap(s.vertices)) }

func (s *someNames) find(id ID) Vertex {
	if at, found := slices.BinarySearch(s.vertices, s.all.find(id)); found {
		return Vertex(at)
	}
	return None
}

func (s *someNames) findAll(ids []ID, found []Vertex) {
	for i, id := range ids {
		found[i] = s.find(id)
	}
}

func (s *someNames) appendIDs(ids []ID, vertices []Vertex) []ID {
	for _, v := range vertices {
		ids = append(ids, s.id(v))
	}
	return ids
}
