package pairs

import (
	"math"
	"slices"

	"github.com/sqlspanner/sqlspanner/internal/graph"
	"github.com/sqlspanner/sqlspanner/lca/internal/kernel"
)

// findBottlenecks returns all the edges and vertices that every path of a pair passes, in one pass over the graph.
// They are those of any one path that nothing leads past from its earlier vertices.
func (b *backups) findBottlenecks(p *pair) map[failure]bool {
	const seen = -1
	root, s := &b.roots[p.root], b.searchIn(&b.inGraph, p, nil)
	s.To(p.far, b.goal(math.MaxFloat64, false), 1)
	onPath, along := b.NoEdges(), b.arcs.Along[root.way]
	for _, e := range s.AppendPath(nil) {
		onPath.Add(e)
	}
	// Places on the path count from 1.
	path, places := []kernel.Link{{To: root.vertex, Edge: noEdge}}, make([]int32, len(b.Vertices))
	for last := path[0]; last.To != p.far; path = append(path, last) {
		links := along.Of(last.To)
		last = links[slices.IndexFunc(links, func(l kernel.Arc) bool { return l.Edge != last.Edge && onPath.Has(l.Edge) })].Link
		places[last.To] = int32(len(path)) + 1
	}
	found, furthest := map[failure]bool{}, int32(0)
	places[root.vertex] = 1
	for i, next := range path[1:] {
		for open := []vertex{path[i].To}; len(open) > 0; {
			links := along.Of(open[len(open)-1])
			open = open[:len(open)-1]
			b.Counter.Add(kernel.ListSteps + len(links))
			for _, l := range links {
				if places[l.To] == 0 {
					places[l.To], open = seen, append(open, l.To)
				} else if l.Edge != next.Edge {
					furthest = max(furthest, places[l.To])
				}
			}
		}
		if furthest < places[next.To] {
			found[failure{next.Edge, graph.None}] = true
		}
		if b.ofVertices && furthest <= places[next.To] {
			found[failure{noEdge, next.To}] = true
		}
	}
	return found
}
