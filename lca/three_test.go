package lca

import (
	"math"
	"slices"
	"testing"

	"github.com/sqlspanner/sqlspanner/internal/testgraphs"
	"github.com/sqlspanner/sqlspanner/oracle"
)

// The global constructions in these tests follow the paper's descriptions. They share only coin
// flips and constants with the local ones.

// globalCenters returns S(v) for every vertex, and keeps the edges to them.
func globalCenters(g *oracle.Graph, h edgeSet, prefix int, member, center func(vertex) bool) [][]vertex {
	centers := make([][]vertex, g.Order())
	for v := range vertex(g.Order()) {
		for i, s := range g.List(v) {
			if i < prefix && member(v) && center(s) {
				centers[v] = append(centers[v], s)
				h.add(v, s)
			}
		}
	}
	return centers
}

func coin(g *oracle.Graph, p Params, use int, probability float64) func(vertex) bool {
	flips := newHash(p.Seed, use, 0)
	return func(v vertex) bool { return flips.heads(g.Key(v), probability) }
}

// globalScan keeps, in each block of u's list, the eligible edges that reveal a new centre.
func globalScan(g *oracle.Graph, h edgeSet, u vertex, block int, centers [][]vertex, eligible func(vertex) bool, keepUnclustered bool) {
	for neighbors := range slices.Chunk(g.List(u), block) {
		seen := map[vertex]bool{}
		for _, v := range neighbors {
			if !eligible(v) {
				continue
			}
			if keepUnclustered && len(centers[v]) == 0 {
				h.add(u, v)
			}
			for _, s := range centers[v] {
				if !seen[s] {
					seen[s] = true
					h.add(u, v)
				}
			}
		}
	}
}

func below(g *oracle.Graph, u, v vertex) bool {
	return g.Degree(u) < g.Degree(v) || g.Degree(u) == g.Degree(v) && u < v
}

func globalSuperCenters(g *oracle.Graph, h edgeSet, p Params, t thresholds) [][]vertex {
	return globalCenters(g, h, t.super, func(v vertex) bool { return g.Degree(v) > t.low && g.Degree(v) >= t.super },
		coin(g, p, useSuperCenters, t.superCenter))
}

// globalThree takes care of the edges in the class between vertices that are not low.
func globalThree(g *oracle.Graph, h edgeSet, p Params, t thresholds, edges class) {
	centers := globalCenters(g, h, t.prefix, func(v vertex) bool { return g.Degree(v) > t.low }, coin(g, p, useCenters, t.center))
	superCenters := globalSuperCenters(g, h, p, t)
	for u := range vertex(g.Order()) {
		owned := func(v vertex) bool { return below(g, u, v) && edges(u, v) }
		switch degree := g.Degree(u); {
		case degree <= t.low:
		case degree <= t.super:
			globalScan(g, h, u, math.MaxInt32, centers, owned, true)
		default:
			globalScan(g, h, u, t.super, superCenters, owned, true)
		}
	}
}

func testPaper(t *testing.T, stretch int, global func(*oracle.Graph, edgeSet, Params, thresholds, class), wanted ...string) {
	seen := outcomes{}
	eachCase(t, 12, func(t *testing.T, edges testgraphs.Edges, seed int) {
		g, p := edges.Graph(), Params{Method: Paper, Stretch: float64(stretch), Seed: int64(seed)}
		if seed < 9 {
			p.force = forced(seed)
		} else if stretch == 5 {
			p.R = []int{0, 2, 4}[seed%3]
		}
		h, want, limits := checkLocal(t, g, p, seen), edgeSet{}, p.thresholds(g.Order())
		for _, e := range edgesOf(g) {
			if min(g.Degree(e.from), g.Degree(e.to)) <= limits.low {
				want[e] = true
			}
		}
		global(g, want, p, limits, allEdges)
		requireEqual(t, h, want)
		if most := maxStretch(t, g, h); most > stretch {
			t.Fatalf("stretch %d", most)
		}
	})
	seen.require(t, wanted...)
}

func TestThree(t *testing.T) {
	testPaper(t, 3, globalThree, "low+", "center+", "no_center+", "high+", "high-", "super+", "super-")
}
