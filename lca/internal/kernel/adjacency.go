package kernel

import (
	"cmp"
	"slices"
	"sort"

	"github.com/sqlspanner/sqlspanner/internal/graph"
)

// Link is an edge as seen from one end.
type Link struct {
	To   graph.Vertex
	Edge Edge
}

// Adjacency has the links of a Subgraph's vertices along one way, by rising length and then by their far ends.
type Adjacency struct {
	Links   [][]Link
	Lengths [][]float64 // nil if all are 1

	g       *Graph
	waiting map[vertex][]Link
}

// newAdjacency returns empty lists, each with room for one link more than its degree.
func newAdjacency(g *Graph, degrees []int32) *Adjacency {
	a := &Adjacency{Links: carve[Link](degrees), g: g, waiting: map[vertex][]Link{}}
	if g.Lengths != nil {
		a.Lengths = carve[float64](degrees)
	}
	return a
}

// carve puts the lists in one array.
func carve[T any](sizes []int32) [][]T {
	total := len(sizes)
	for _, size := range sizes {
		total += int(size)
	}
	lists, room := make([][]T, len(sizes)), make([]T, total)
	for v, size := range sizes {
		lists[v], room = room[:0:size+1], room[size+1:]
	}
	return lists
}

// place returns where a link is in a vertex's list, or belongs.
func (a *Adjacency) place(from, to vertex, length float64) int {
	links := a.Links[from]
	if a.Lengths == nil {
		return firstFrom(links, to)
	}
	lengths := a.Lengths[from]
	return sort.Search(len(links), func(i int) bool { return lengths[i] > length || lengths[i] == length && links[i].To >= to })
}

// stepsAt returns the cost of a change in a place of a vertex's list.
func (a *Adjacency) stepsAt(from vertex, place int) int { return 32 + (len(a.Links[from])-place)/4 }

func (a *Adjacency) insert(from vertex, place int, l Link, length float64) {
	if a.Links[from] = slices.Insert(a.Links[from], place, l); a.Lengths != nil {
		a.Lengths[from] = slices.Insert(a.Lengths[from], place, length)
	}
}

func (a *Adjacency) delete(from vertex, place int) {
	if a.Links[from] = slices.Delete(a.Links[from], place, place+1); a.Lengths != nil {
		a.Lengths[from] = slices.Delete(a.Lengths[from], place, place+1)
	}
}

// firstFrom returns the index of the first link that leads to v or a later vertex, in a list without lengths.
func firstFrom(links []Link, v vertex) int {
	low, high := 0, len(links)
	for low < high {
		if middle := (low + high) >> 1; links[middle].To < v {
			low = middle + 1
		} else {
			high = middle
		}
	}
	return low
}

// finish sorts the links that have been appended to a vertex's empty list, and fills in their lengths.
func (a *Adjacency) finish(from vertex) {
	a.sort(a.Links[from])
	for i := 0; a.Lengths != nil && i < len(a.Links[from]); i++ {
		a.Lengths[from] = append(a.Lengths[from], a.g.Lengths[a.Links[from][i].Edge])
	}
}

func (a *Adjacency) sort(links []Link) {
	if lengths := a.g.Lengths; lengths == nil {
		slices.SortFunc(links, func(x, y Link) int { return int(x.To - y.To) })
	} else {
		slices.SortFunc(links, func(x, y Link) int { return cmp.Or(cmp.Compare(lengths[x.Edge], lengths[y.Edge]), int(x.To-y.To)) })
	}
}

// admit puts a vertex's waiting links in their places, and moves each of the others only once.
func (a *Adjacency) admit(from vertex) {
	links := a.waiting[from]
	delete(a.waiting, from)
	a.sort(links)
	places, lengths := make([]int, len(links)), make([]float64, len(links))
	for i, l := range links {
		lengths[i] = a.g.Length(l.Edge)
		places[i] = a.place(from, l.To, lengths[i])
	}
	if a.Links[from] = insertAll(a.Links[from], places, links); a.Lengths != nil {
		a.Lengths[from] = insertAll(a.Lengths[from], places, lengths)
	}
}

func insertAll[T any](list []T, places []int, items []T) []T {
	end := len(list)
	list = append(list, items...)
	for i, place := range slices.Backward(places) {
		copy(list[place+i+1:], list[place:end])
		list[place+i], end = items[i], place
	}
	return list
}
