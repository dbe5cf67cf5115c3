// Package steiner finds a short tree that joins some places, or one for each component of the graph.
//
// It starts from Mehlhorn's tree (start.go), which is at most twice as long as the shortest, and with every vertex a place is a minimum
// spanning forest. It anneals that (anneal.go) by two kinds of move, and never ends longer. One takes paths out of the tree and
// joins the parts again (rejoin.go). The other brings paths in, and breaks the cycles that they close (insert.go).
//
// A key vertex is a place or a junction of the tree, and a key path leads along the tree from one to the next.
package steiner

import (
	"cmp"
	"slices"

	"github.com/sqlspanner/sqlspanner/internal/graph"
	"github.com/sqlspanner/sqlspanner/lca/internal/kernel"
	"github.com/sqlspanner/sqlspanner/lca/internal/kernel/work"
	"github.com/sqlspanner/sqlspanner/lca/internal/whole/forest"
)

type (
	vertex = graph.Vertex
	edge   = kernel.Edge
)

const none = graph.None

// problem is an undirected graph in which the vertices that edges join at no cost are one.
type problem struct {
	*kernel.Graph
	// merged has the vertex that stands for each.
	merged []vertex
	// arcs come by rising length.
	arcs    kernel.Lists[kernel.Arc]
	isPlace []bool
	places  []vertex
}

// Join returns edges that connect any two places that the graph does. The fixed ones cost nothing, and may be among them.
// The number of workers plays no part, and more effort never gives a longer tree.
func Join(m *work.Meter, g *kernel.Graph, fixed kernel.Edges, isPlace []bool, effort int) kernel.Edges {
	p, free := newProblem(m, g, fixed, isPlace)
	kept := p.improve(m, p.start(m), effort)
	kept.AddAll(free)
	dropDeadEnds(g, kept, func(v vertex) vertex { return v }, isPlace)
	return kept
}

// newProblem also returns a forest of the edges that cost nothing.
func newProblem(m *work.Meter, g *kernel.Graph, fixed kernel.Edges, isPlace []bool) (p *problem, free kernel.Edges) {
	n := len(g.Vertices)
	p, free = &problem{Graph: g, merged: make([]vertex, n), isPlace: make([]bool, n)}, g.NoEdges()
	parts := forest.NewComponents(n)
	merge := func(e edge) {
		if parts.Join(g.Ends[e][0], g.Ends[e][1]) {
			free.Add(e)
		}
	}
	for e := range fixed.Each {
		merge(e)
	}
	for e, length := range g.Lengths {
		if length == 0 {
			merge(edge(e))
		}
	}
	for v := range vertex(n) {
		root := parts.Root(v)
		if p.merged[v] = root; isPlace[v] && !p.isPlace[root] {
			p.isPlace[root], p.places = true, append(p.places, root)
		}
	}
	p.arcs = kernel.Group(n, func(add func(int, kernel.Arc)) {
		for e := range edge(len(g.Ends)) {
			if u, v := p.ends(e); u != v {
				add(int(u), kernel.Arc{Link: kernel.Link{To: v, Edge: e}, Length: g.Length(e)})
				add(int(v), kernel.Arc{Link: kernel.Link{To: u, Edge: e}, Length: g.Length(e)})
			}
			m.Poll(int(e))
		}
	})
	m.Range(n, 1024, func(_, from, to int) {
		for v := from; v < to && g.Lengths != nil; v++ {
			slices.SortFunc(p.arcs.Of(vertex(v)), func(a, b kernel.Arc) int { return cmp.Or(cmp.Compare(a.Length, b.Length), int(a.Edge-b.Edge)) })
		}
	})
	return p, free
}

func (p *problem) ends(e edge) (u, v vertex) { return p.merged[p.Ends[e][0]], p.merged[p.Ends[e][1]] }

// dropDeadEnds takes the branches that lead to no place out of a forest, in which each vertex counts as another.
func dropDeadEnds(g *kernel.Graph, kept kernel.Edges, as func(vertex) vertex, isPlace []bool) {
	// A leaf's one edge is the exclusive or of its edges.
	degrees, edges := make([]int32, len(isPlace)), make([]edge, len(isPlace))
	toggle := func(e edge, count int32) {
		for _, v := range g.Ends[e] {
			degrees[as(v)], edges[as(v)] = degrees[as(v)]+count, edges[as(v)]^e
		}
	}
	for e := range kept.Each {
		toggle(e, 1)
	}
	for v := range vertex(len(degrees)) {
		for degrees[v] == 1 && !isPlace[v] {
			e := edges[v]
			kept.Remove(e)
			toggle(e, -1)
			v ^= as(g.Ends[e][0]) ^ as(g.Ends[e][1])
		}
	}
}
