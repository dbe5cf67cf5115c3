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
