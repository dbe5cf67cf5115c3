package search

import (
	"cmp"
	"slices"
	"sort"

	"github.com/sqlspanner/sqlspanner/oracle"
)

// Slot is the number by which a spanner knows a kept edge.
type Slot int32

// NoSlot is no edge.
const NoSlot Slot = -1

// Link is a kept edge as seen from one end.
type Link struct {
	To   oracle.Vertex
	Slot Slot
}

// Adjacency has each vertex's links along one way, by rising weight and then by their far ends.
type Adjacency struct {
	Links   [][]Link
	Weights [][]float64 // nil if all are 1
}

// NewAdjacency returns empty lists, each with room for one link more than its degree.
func NewAdjacency(degrees []int32, weighted bool) *Adjacency {
	a := &Adjacency{Links: carve[Link](degrees)}
	if weighted {
		a.Weights = carve[float64](degrees)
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

// Place returns where a link is in a vertex's list, or belongs.
func (a *Adjacency) Place(from, to oracle.Vertex, weight float64) int {
	links := a.Links[from]
	if a.Weights == nil {
		return firstFrom(links, to)
	}
	weights := a.Weights[from]
	return sort.Search(len(links), func(i int) bool { return weights[i] > weight || weights[i] == weight && links[i].To >= to })
}

// Insert puts a link in its place.
func (a *Adjacency) Insert(from oracle.Vertex, place int, l Link, weight float64) {
	if a.Links[from] = slices.Insert(a.Links[from], place, l); a.Weights != nil {
		a.Weights[from] = slices.Insert(a.Weights[from], place, weight)
	}
}

// Delete takes out the link in a place.
func (a *Adjacency) Delete(from oracle.Vertex, place int) {
	if a.Links[from] = slices.Delete(a.Links[from], place, place+1); a.Weights != nil {
		a.Weights[from] = slices.Delete(a.Weights[from], place, place+1)
	}
}

// firstFrom returns the index of the first link that leads to v or a later vertex, in a list without weights.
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

// Sort orders the links that have been appended to a vertex's empty list, and fills in their weights.
func (a *Adjacency) Sort(from oracle.Vertex, weightOf func(Link) float64) {
	a.sort(a.Links[from], weightOf)
	for i := 0; a.Weights != nil && i < len(a.Links[from]); i++ {
		a.Weights[from] = append(a.Weights[from], weightOf(a.Links[from][i]))
	}
}

func (a *Adjacency) sort(links []Link, weightOf func(Link) float64) {
	if a.Weights == nil {
		slices.SortFunc(links, func(x, y Link) int { return int(x.To - y.To) })
	} else {
		slices.SortFunc(links, func(x, y Link) int { return cmp.Or(cmp.Compare(weightOf(x), weightOf(y)), int(x.To-y.To)) })
	}
}

// InsertAll puts some links in their places, and moves each of the others only once.
func (a *Adjacency) InsertAll(from oracle.Vertex, links []Link, weightOf func(Link) float64) {
	a.sort(links, weightOf)
	places, weights := make([]int, len(links)), make([]float64, len(links))
	for i, l := range links {
		weights[i] = weightOf(l)
		places[i] = a.Place(from, l.To, weights[i])
	}
	if a.Links[from] = insertAll(a.Links[from], places, links); a.Weights != nil {
		a.Weights[from] = insertAll(a.Weights[from], places, weights)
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
