package steiner

import (
	"cmp"
	"slices"

	"github.com/sqlspanner/sqlspanner/internal/helpers/queue"
	"github.com/sqlspanner/sqlspanner/lca/internal/kernel"
	"github.com/sqlspanner/sqlspanner/lca/internal/kernel/work"
	"github.com/sqlspanner/sqlspanner/lca/internal/whole/forest"
)

// start returns Mehlhorn's tree, made minimal among its own vertices. It is at most twice as long as the shortest.
func (p *problem) start(m *work.Meter) kernel.Edges { return p.respan(m, p.mehlhorn(m)) }

// mehlhorn gives each vertex to the nearest place. It returns the vertices of a minimum forest of the paths between places
// whose regions touch.
func (p *problem) mehlhorn(m *work.Meter) (used []bool) {
	n := len(p.merged)
	labels, nearest, back := kernel.NewLabels(n), slices.Repeat([]vertex{none}, n), make([]vertex, n)
	used = make([]bool, n)
	for _, v := range p.places {
		labels.Push(v, 0)
		nearest[v], used[v] = v, true
	}
	for turn := 0; len(labels.Queue) > 0; turn++ {
		m.Poll(turn)
		if distance, v := labels.Queue.Pop(); distance == labels.Distances[v] {
			for _, a := range p.arcs.Of(v) {
				if distance+a.Length < labels.Distances[a.To] {
					labels.Push(a.To, distance+a.Length)
					nearest[a.To], back[a.To] = nearest[v], v
				}
			}
		}
	}
	p.kruskal(m, func(v vertex) vertex { return nearest[v] }, labels.Distances, func(e edge) {
		for _, v := range p.Ends[e] {
			for v = p.merged[v]; !used[v]; v = back[v] {
				used[v] = true
			}
		}
	})
	return used
}

// respan returns a minimum spanning forest of some vertices, without its dead ends.
func (p *problem) respan(m *work.Meter, used []bool) kernel.Edges {
	kept := p.NoEdges()
	p.kruskal(m, func(v vertex) vertex {
		if used[v] {
			return v
		}
		return none
	}, make([]float64, len(used)), kept.Add)
	dropDeadEnds(p.Graph, kept, func(v vertex) vertex { return p.merged[v] }, p.isPlace)
	return kept
}

// kruskal takes the edges of a minimum spanning forest of the vertices' regions, which may be none. Each end adds to an edge's length.
func (p *problem) kruskal(m *work.Meter, region func(vertex) vertex, extra []float64, take func(edge)) {
	var between []queue.Item[edge]
	for e := range edge(len(p.Ends)) {
		if u, v := p.ends(e); region(u) != region(v) && region(u) != none && region(v) != none {
			between = append(between, queue.Item[edge]{Key: extra[u] + p.Length(e) + extra[v], Value: e})
		}
		m.Poll(int(e))
	}
	comparisons := 0
	slices.SortFunc(between, func(a, b queue.Item[edge]) int {
		m.Poll(comparisons)
		if comparisons++; a.Key != b.Key {
			return cmp.Compare(a.Key, b.Key)
		}
		return int(a.Value - b.Value)
	})
	parts := forest.NewComponents(len(extra))
	for i, item := range between {
		if u, v := p.ends(item.Value); parts.Join(region(u), region(v)) {
			take(item.Value)
		}
		m.Poll(i)
	}
}
