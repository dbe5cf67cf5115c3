package lca

import (
	"math"
	"slices"
	"testing"

	"github.com/sqlspanner/sqlspanner/internal/testgraphs"
	"github.com/sqlspanner/sqlspanner/oracle"
)

func globalFive(g *oracle.Graph, h edgeSet, p Params, t thresholds, edges class) {
	super := func(v vertex) bool { return g.Degree(v) >= t.super }
	medium := func(v vertex) bool { return g.Degree(v) > t.low && !super(v) }
	sampled := coin(g, p, useCenters, t.center)
	centers := globalCenters(g, h, t.prefix, medium, func(s vertex) bool { return sampled(s) && !super(s) })
	superCenters := globalSuperCenters(g, h, p, t)

	crowded, farCenters := map[vertex]bool{}, make([][]vertex, g.Order())
	clusters := make([][]vertex, g.Order())
	for v := range vertex(g.Order()) {
		if !medium(v) {
			continue
		}
		first := g.Neighbors(v, 0, t.prefix)
		crowded[v] = 2*len(slices.DeleteFunc(slices.Clone(first), super)) < len(first)
		for _, pick := range newHashes(p.Seed, useRepresentatives, t.representatives) {
			if i := int(pick.of(g.Key(v)) % uint64(t.prefix)); i < len(first) && super(first[i]) {
				h.add(v, first[i])
				farCenters[v] = append(farCenters[v], superCenters[first[i]]...)
			}
		}
		for _, s := range centers[v] {
			clusters[s] = append(clusters[s], v)
		}
	}

	var buckets [][]vertex
	for _, cluster := range clusters {
		buckets = slices.AppendSeq(buckets, slices.Chunk(cluster, t.prefix))
	}
	for i, left := range buckets {
	pairs:
		for _, right := range buckets[i:] {
			for _, u := range left {
				for _, v := range right {
					if g.Adjacency(u, v) >= 0 && edges(u, v) {
						h.add(u, v)
						continue pairs
					}
				}
			}
		}
	}

	for u := range vertex(g.Order()) {
		if g.Degree(u) > t.low {
			globalScan(g, h, u, t.super, superCenters, func(v vertex) bool { return super(v) && below(g, u, v) && edges(u, v) }, true)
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
				h.add(u, v)
			}
		}
	}
}

func TestFive(t *testing.T) {
	testPaper(t, 5, globalFive, "low+", "center+", "no_center+", "representative+",
		"bucket+", "bucket-", "crowded+", "crowded-", "super+", "super-")
}

func TestLargerRKeepsFewerEdgesOfADenseGraph(t *testing.T) {
	skipIfShort(t)
	g := testgraphs.Random(900, 0.25, 1).Graph()
	size := func(r int) int { return len(whole(t, g, Params{Method: Paper, Stretch: 5, R: r}, 2)) }
	if three, six := size(3), size(6); six >= three {
		t.Errorf("r=6 keeps %d edges, and r=3 keeps %d", six, three)
	}
}
