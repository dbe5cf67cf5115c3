package paths

import "github.com/sqlspanner/sqlspanner/internal/graph"

// AnyJoined reports whether g has a path for any edge of pairs, whose vertices are inGraph there.
// It takes linear time if g is undirected, and otherwise a search for each source until one succeeds.
func AnyJoined(g, pairs *graph.Graph, inGraph []graph.Vertex, interrupted func() error) (bool, error) {
	// A vertex has the number of the last search that has reached it. Without arcs, that names its component.
	reached := make([]int32, g.Order())
	var queue []graph.Vertex
	work := 0
	for i, source := range inGraph {
		targets := pairs.List(graph.Vertex(i))
		if len(targets) > 0 && (reached[source] == 0 || g.Directed()) {
			reached[source], queue = int32(i+1), append(queue[:0], source)
			for at := 0; at < len(queue); at++ {
				for _, v := range g.List(queue[at]) {
					if reached[v] != reached[source] {
						reached[v], queue = reached[source], append(queue, v)
					}
				}
			}
			work += len(queue)
		}
		for _, target := range targets {
			if reached[inGraph[target]] == reached[source] {
				return true, nil
			}
		}
		if work > 1<<16 {
			if err := interrupted(); err != nil {
				return false, err
			}
			work = 0
		}
	}
	return false, nil
}

// AnyTwoJoined reports whether g has a path from one of some vertices to another, in linear time.
func AnyTwoJoined(g *graph.Graph, places []graph.Vertex) bool {
	// A search from all of them at once gives each vertex the first two that reach it. A place is its own first.
	type arrival struct{ at, from graph.Vertex }
	first, count := make([]graph.Vertex, g.Order()), make([]uint8, g.Order())
	var queue []arrival
	for _, place := range places {
		first[place], count[place], queue = place, 1, append(queue, arrival{place, place})
	}
	for i := 0; i < len(queue); i++ {
		for _, v := range g.List(queue[i].at) {
			switch from := queue[i].from; {
			case count[v] == 0:
				first[v], count[v], queue = from, 1, append(queue, arrival{v, from})
			case first[v] != from && first[v] == v:
				return true
			case first[v] != from && count[v] == 1:
				count[v], queue = 2, append(queue, arrival{v, from})
			}
		}
	}
	return false
}
