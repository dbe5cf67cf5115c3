package kernel

import (
	"github.com/sqlspanner/sqlspanner/internal/graph"
	"github.com/sqlspanner/sqlspanner/lca/internal/kernel/work"
)

// Lists has a list for each key, all in one array. That of key k is Items[First[k]:First[k+1]].
type Lists[T any] struct {
	First []int
	Items []T
}

// Of returns the list of a vertex.
func (l *Lists[T]) Of(v graph.Vertex) []T { return l.Items[l.First[v]:l.First[v+1]] }

// Group is a stable counting sort of what each adds, by keys that are below keys. It calls each twice.
func Group[T any](keys int, each func(add func(key int, item T))) Lists[T] {
	// While the lists are filled, first[k+1] is the end of k's so far.
	first := make([]int, keys+2)
	each(func(key int, _ T) { first[key+2]++ })
	for k := range keys {
		first[k+2] += first[k+1]
	}
	items := make([]T, first[keys+1])
	each(func(key int, item T) {
		items[first[key+1]] = item
		first[key+1]++
	})
	return Lists[T]{first[:keys+1], items}
}

// SortByKey is Group for the numbers below n.
func SortByKey[T ~int32](n, keys int, key func(T) int) Lists[T] {
	return Group(keys, func(add func(int, T)) {
		for i := range T(n) {
			add(key(i), i)
		}
	})
}

// Incidence lists for each way and vertex an item for every edge that leaves it, in the order of their numbers.
func Incidence[T any](m *work.Meter, g *Graph, item func(Link) T) (ways [2]Lists[T]) {
	for way := range g.Ways() {
		ways[way] = Group(len(g.Vertices), func(add func(int, T)) {
			for e, ends := range g.Ends {
				m.Poll(e)
				if add(int(ends[way]), item(Link{ends[1-way], Edge(e)})); !g.Directed {
					add(int(ends[1]), item(Link{ends[0], Edge(e)}))
				}
			}
		})
	}
	ways[Backwards] = ways[g.Ways()-1]
	return ways
}
