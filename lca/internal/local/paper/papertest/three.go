// Package papertest holds global versions of the 3-spanner and the 5-spanner, to compare local ones with. They
// follow the paper's descriptions, and share only coin flips and constants with the local ones.
package papertest

import (
	"maps"
	"math"
	"slices"

	"github.com/sqlspanner/sqlspanner/internal/graph"
	"github.com/sqlspanner/sqlspanner/internal/methods"
	"github.com/sqlspanner/sqlspanner/lca/internal/local/hash"
	"github.com/sqlspanner/sqlspanner/lca/internal/local/paper"
	"github.com/sqlspanner/sqlspanner/lca/internal/ruletest"
)

type vertex = graph.Vertex

// globalCenters returns S(v) for every vertex, and keeps the edges to them.
func globalCenters(g *graph.Graph, h ruletest.Edges, prefix int, member, center func(vertex) bool) [][]vertex {
	centers := make([][]vertex, g.Order())
	for v := range vertex(g.Order()) {
		for i, s := range g.List(v) {
			if i < prefix && member(v) && center(s) {
				centers[v] = append(centers[v], s)
				h.Add(v, s)
			}
		}
	}
	return centers
}

// Coin returns whether a vertex is sampled for a use.
func Coin(g *graph.Graph, p methods.Params, use int, probability float64) func(vertex) bool {
	flips := hash.New(p.Seed, use, 0)
	return func(v vertex) bool { return flips.Heads(g.Key(v), probability) }
}

// globalScan keeps, in each block of u's list, the eligible edges that reveal a new centre.
func globalScan(g *graph.Graph, h ruletest.Edges, u vertex, block int, centers [][]vertex, eligible func(vertex) bool, keepUnclustered bool) {
	for neighbors := range slices.Chunk(g.List(u), block) {
		seen := map[vertex]bool{}
		for _, v := range neighbors {
			if !eligible(v) {
				continue
			}
			if keepUnclustered && len(centers[v]) == 0 {
				h.Add(u, v)
			}
			for _, s := range centers[v] {
				if !seen[s] {
					seen[s] = true
					h.Add(u, v)
				}
			}
		}
	}
}

func below(g *graph.Graph, u, v vertex) bool {
	return g.Degree(u) < g.Degree(v) || g.Degree(u) == g.Degree(v) && u < v
}

func globalSuperCenters(g *graph.Graph, h ruletest.Edges, p methods.Params, t paper.Thresholds) [][]vertex {
	return globalCenters(g, h, t.Super, func(v vertex) bool { return g.Degree(v) > t.Low && g.Degree(v) >= t.Super },
		Coin(g, p, hash.SuperCenters, t.SuperCenter))
}

// Three takes care of the edges in the class between vertices that are not low.
func Three(g *graph.Graph, h ruletest.Edges, p methods.Params, t paper.Thresholds, edges paper.Class) {
	centers := globalCenters(g, h, t.Prefix, func(v vertex) bool { return g.Degree(v) > t.Low }, Coin(g, p, hash.Centers, t.Center))
	superCenters := globalSuperCenters(g, h, p, t)
	for u := range vertex(g.Order()) {
		owned := func(v vertex) bool { return below(g, u, v) && edges(u, v) }
		switch degree := g.Degree(u); {
		case degree <= t.Low:
		case degree <= t.Super:
			globalScan(g, h, u, math.MaxInt32, centers, owned, true)
		default:
			globalScan(g, h, u, t.Super, superCenters, owned, true)
		}
	}
}

// Heavy adds to h what paper.Heavy keeps: the backbone, and some of the open edges.
func Heavy(g *graph.Graph, h ruletest.Edges, p methods.Params, t paper.Thresholds, open ruletest.Edges) {
	switch {
	case p.Stretch >= 5:
		Five(g, h, p, t, open.Has)
	case p.Stretch >= 3:
		Three(g, h, p, t, open.Has)
	default:
		maps.Copy(h, open)
	}
}

// Small returns thresholds under which small graphs meet every rule, and some vertices have no centre.
func Small(seed int) paper.Thresholds {
	return paper.Thresholds{Low: 4, Prefix: 3 + seed%3, Super: 14 + 6*(seed%3), Center: 0.3, SuperCenter: 0.1, Representatives: 2}
}
