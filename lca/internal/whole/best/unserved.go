package best

import (
	"cmp"
	"math"
	"slices"

	"github.com/sqlspanner/sqlspanner/lca/internal/kernel"
	"github.com/sqlspanner/sqlspanner/lca/internal/kernel/exact"
	"github.com/sqlspanner/sqlspanner/lca/internal/kernel/work"
	"github.com/sqlspanner/sqlspanner/lca/internal/whole/forest"
)

// unserved returns the other edges to which a subgraph gives no detour, or perhaps none that rounding leaves certain.
func unserved(m *work.Meter, h *kernel.Subgraph, stretch float64) kernel.Edges {
	const run = 1024 // a whole number of a set's words
	searched, hasDetour := h, (*kernel.Searches).HasDetour
	// Where searches are long, or the subgraph is nearly a forest, most of their time would go on its trees.
	if !h.Directed && (stretch >= 6 || h.Kept.Count() < len(h.Vertices)*3/2) {
		p := peel(m, h)
		searched, hasDetour = p.core, p.hasDetour
	}
	open, team := h.NoEdges(), make([]kernel.Searches, m.Workers)
	for i := range team {
		team[i].Init(m, searched, stretch, 1)
	}
	m.Range(len(h.Ends), run, func(worker, from, to int) {
		m.Reached(from, len(h.Ends))
		s := &team[worker]
		s.Begin(noEdge, math.MaxInt)
		for e := edge(from); int(e) < to; e++ {
			if owner, _ := h.Owner(e); !h.Kept.Has(e) && !hasDetour(s, e, int(min(h.EndOf(owner), edge(to))-e)/2+1) {
				open.Add(e)
			}
		}
	})
	return open
}

// peeled is a subgraph as a core, in which no vertex is a leaf, and the trees that hang off that.
type peeled struct {
	core *kernel.Subgraph
	// anchors has the vertex at which each one's tree meets the core, and climbs the distance to that.
	anchors []vertex
	climbs  []float64
	// forest is a minimum one of the whole subgraph, and parts has each vertex's tree in it.
	forest *forest.Forest
	parts  []vertex
}

func peel(m *work.Meter, h *kernel.Subgraph) *peeled {
	n, links, core := len(h.Vertices), h.Along[forwards].Links, slices.Clone(h.Kept)
	p, degrees := &peeled{anchors: make([]vertex, n), climbs: make([]float64, n)}, make([]int32, n)
	for v := range vertex(n) {
		p.anchors[v], degrees[v] = v, int32(len(links[v]))
	}
	var leaves []kernel.Link // each with the edge to its parent
	for v := range vertex(n) {
		for m.Poll(int(v)); degrees[v] == 1; {
			up := links[v][slices.IndexFunc(links[v], func(l kernel.Link) bool { return core.Has(l.Edge) })]
			core.Remove(up.Edge)
			degrees[up.To]--
			leaves, degrees[v], v = append(leaves, kernel.Link{To: v, Edge: up.Edge}), 0, up.To
		}
	}
	for _, leaf := range slices.Backward(leaves) {
		parent := h.Other(leaf.Edge, leaf.To)
		p.anchors[leaf.To], p.climbs[leaf.To] = p.anchors[parent], p.climbs[parent]+h.Length(leaf.Edge)
	}
	p.core = kernel.NewSubgraph(m, h.Graph, core)

	// The trees' edges are in any spanning forest.
	edges := slices.Collect(core.Each)
	slices.SortFunc(edges, func(a, b edge) int { return cmp.Compare(h.Length(a), h.Length(b)) })
	for _, leaf := range leaves {
		edges = append(edges, leaf.Edge)
	}
	p.forest = forest.New(m, n, func(yield func([2]vertex, float64) bool) {
		for _, e := range edges {
			yield(h.Ends[e], h.Length(e))
		}
	})
	p.parts = p.forest.Roots()
	return p
}

// hasDetour is that of searches in the core, but for the whole subgraph.
func (p *peeled) hasDetour(s *kernel.Searches, e edge, left int) bool {
	u, v, limit := p.core.Ends[e][0], p.core.Ends[e][1], s.Stretch+0.5
	if p.core.Lengths != nil {
		limit = float64(s.Stretch*p.core.Lengths[e]) * (1 - max(exact.Slack, float64(len(p.parts))*0x1p-52))
	}
	switch rest := limit - p.climbs[u] - p.climbs[v]; {
	case p.parts[u] != p.parts[v]:
		return false
	case p.forest.Within(u, v, limit):
		return true
	case p.anchors[u] == p.anchors[v] || rest < 0:
		return false
	default:
		return s.From(p.anchors[u], forwards).To(p.anchors[v], kernel.Within(rest), left) >= 0
	}
}
