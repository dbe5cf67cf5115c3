package papertest

import (
	"math"
	"slices"

	"github.com/sqlspanner/sqlspanner/internal/graph"
	"github.com/sqlspanner/sqlspanner/internal/methods"
	"github.com/sqlspanner/sqlspanner/lca/internal/local/hash"
	"github.com/sqlspanner/sqlspanner/lca/internal/local/paper"
	"github.com/sqlspanner/sqlspanner/lca/internal/ruletest"
)

// Five is Three for the 5-spanner.
func Five(g *graph.Graph, h ruletest.Edges, p methods.Params, t paper.Thresholds, edges paper.Class) {
	super := func(v vertex) bool { return g.Degree(v) >= t.Super }
	medium := func(v vertex) bool { return g.Degree(v) > t.Low && !super(v) }
	sampled := Coin(g, p, hash.Centers, t.Center)
	centers := globalCenters(g, h, t.Prefix, medium, func(s vertex) bool { return sampled(s) && !super(s) })
	superCenters := globalSuperCenters(g, h, p, t)

	crowded, farCenters := map[vertex]bool{}, make([][]vertex, g.Order())
	clusters := make([][]vertex, g.Order())
	for v := range vertex(g.Order()) {
		if !medium(v) {
			continue
		}
		first := g.Neighbors(v, 0, t.Prefix)
		crowded[v] = 2*len(slices.DeleteFunc(slices.Clone(first), super)) < len(first)
		for _, pick := range hash.NewMany(p.Seed, hash.Representatives, t.Representatives) {
			if i := int(pick.Of(g.Key(v)) % uint64(t.Prefix)); i < len(first) && super(first[i]) {
				h.Add(v, first[i])
				farCenters[v] = append(farCenters[v], superCenters[first[i]]...)
			}
		}
		for _, s := range centers[v] {
			clusters[s] = append(clusters[s], v)
		}
	}

	var buckets [][]vertex
	for _, cluster := range clusters {
		buckets = slices.AppendSeq(buckets, slices.Chunk(cluster, t.Prefix))
	}
	for i, left := range buckets {
	pairs:
		for _, right := range buckets[i:] {
			for _, u := range left {
				for _, v := range right {
					if g.Adjacency(u, v) >= 0 && edges(u, v) {
						h.Add(u, v)
						continue pairs
					}
				}
			}
		}
	}

	for u := range vertex(g.Order()) {
		if g.Degree(u) > t.Low {
			globalScan(g, h, u, t.Super, superCenters, func(v vertex) bool { return super(v) && below(g, u, v) && edges(u, v) }, true)
		}
		if !medium(u) {
			continue
		}
		globalScan(g, h, u, math.MaxInt32, farCenters, func(v vertex) bool { return medium(v) && edges(u, v) }, false)
		for _, v := range g.List(u) {
			if !medium(v) || !below(g, u, v) || !edges(u, v) {
				continue
			}
			if crowded[v] && farCenters[v] == nil || !crowded[v] && crowded[u] && farCenters[u] == nil ||
				!crowded[v] && !crowded[u] && (centers[u] == nil || centers[v] == nil) {
				h.Add(u, v)
			}
		}
	}
}
