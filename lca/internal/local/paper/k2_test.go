package paper_test

import (
	"cmp"
	"maps"
	"slices"
	"testing"

	"github.com/sqlspanner/sqlspanner/internal/graph"
	"github.com/sqlspanner/sqlspanner/internal/methods"
	"github.com/sqlspanner/sqlspanner/internal/testsupport/testgraphs"
	"github.com/sqlspanner/sqlspanner/lca/internal/local/hash"
	"github.com/sqlspanner/sqlspanner/lca/internal/local/paper"
	"github.com/sqlspanner/sqlspanner/lca/internal/local/paper/papertest"
	"github.com/sqlspanner/sqlspanner/lca/internal/local/rule"
	"github.com/sqlspanner/sqlspanner/lca/internal/ruletest"
)

// globalCells grows all cells at once. A vertex's parent is its first neighbour that is nearer to a centre.
func globalCells(g *graph.Graph, h ruletest.Edges, p methods.Params, c paper.CellLimits) (centers []vertex, children [][]vertex) {
	centers, children = slices.Repeat([]vertex{none}, g.Order()), make([][]vertex, g.Order())
	sampled := papertest.Coin(g, p, hash.Centers, c.Center)
	for v := range vertex(g.Order()) {
		if sampled(v) {
			centers[v] = v
		}
	}
	for range c.K {
		before := slices.Clone(centers)
		for v := range vertex(g.Order()) {
			if i := slices.IndexFunc(g.List(v), func(w vertex) bool { return before[w] != none }); before[v] == none && i >= 0 {
				parent := g.List(v)[i]
				centers[v], children[parent] = before[parent], append(children[parent], v)
				h.Add(v, parent)
			}
		}
	}
	return centers, children
}

func globalClusters(centers []vertex, children [][]vertex, size int) (clusters [][]vertex) {
	// split returns a light subtree, and puts the clusters of a heavy one in clusters.
	var split func(v vertex) []vertex
	split = func(v vertex) []vertex {
		tree, heavy := []vertex{v}, false
		var light [][]vertex
		for _, child := range children[v] {
			subtree := split(child)
			tree, light, heavy = append(tree, subtree...), append(light, subtree), heavy || subtree == nil
		}
		if !heavy && len(tree) <= size {
			return tree
		}
		var group []vertex
		for _, subtree := range light {
			if group = append(group, subtree...); len(group) >= size {
				clusters, group = append(clusters, group), nil
			}
		}
		clusters = append(clusters, group, []vertex{v})
		return nil
	}
	for v, center := range centers {
		if vertex(v) == center {
			cell := split(center)
			clusters = append(clusters, cell)
		}
	}
	return slices.DeleteFunc(clusters, func(cluster []vertex) bool { return len(cluster) == 0 })
}

func globalBaswanaSen(g *graph.Graph, h ruletest.Edges, p methods.Params, c paper.CellLimits, centers []vertex) {
	cluster := make([]vertex, g.Order())
	for v := range cluster {
		cluster[v] = vertex(v)
	}
	for round := 1; round <= c.K; round++ {
		before, flips := slices.Clone(cluster), hash.New(p.Seed, hash.Sampling, round)
		survives := func(v vertex) bool { return round < c.K && flips.Heads(g.Key(before[v]), c.Sample) }
		for v := range vertex(g.Order()) {
			if before[v] == none || survives(v) {
				continue
			}
			neighbors := slices.DeleteFunc(slices.Clone(g.List(v)), func(w vertex) bool {
				return centers[v] != none && centers[w] != none || before[w] == none || before[w] == before[v]
			})
			if i := slices.IndexFunc(neighbors, survives); i >= 0 {
				cluster[v] = before[neighbors[i]]
				h.Add(v, neighbors[i])
				continue
			}
			cluster[v] = none
			for i, w := range neighbors {
				if slices.IndexFunc(neighbors, func(x vertex) bool { return before[x] == before[w] }) == i {
					h.Add(v, w)
				}
			}
		}
	}
}

func globalK2(g *graph.Graph, p methods.Params, c paper.CellLimits, sizes map[int]bool) ruletest.Edges {
	h := ruletest.Edges{}
	centers, children := globalCells(g, h, p, c)
	globalBaswanaSen(g, h, p, c, centers)
	clusters, clusterOf := globalClusters(centers, children, c.Cluster), map[vertex]int{}
	for i, cluster := range clusters {
		sizes[cmp.Compare(len(cluster), c.Cluster)] = true
		for _, v := range cluster {
			clusterOf[v] = i
		}
	}
	toCell, toCluster := make([]map[vertex]rule.Edge, len(clusters)), make([]map[int]rule.Edge, len(clusters))
	for i := range clusters {
		toCell[i], toCluster[i] = map[vertex]rule.Edge{}, map[int]rule.Edge{}
	}
	for u := vertex(g.Order()) - 1; u >= 0; u-- {
		for _, v := range slices.Backward(g.List(u)) {
			if centers[u] != none && centers[v] != none && centers[u] != centers[v] {
				toCell[clusterOf[u]][centers[v]], toCluster[clusterOf[u]][clusterOf[v]] = rule.Edge{From: u, To: v}, rule.Edge{From: u, To: v}
			}
		}
	}
	marked := papertest.Coin(g, p, hash.Marks, c.Mark)
	rank := make([][]uint64, g.Order())
	for _, part := range hash.NewMany(p.Seed, hash.Ranks, c.K) {
		for v := range rank {
			rank[v] = append(rank[v], part.Of(g.Key(vertex(v)))%(1<<c.RankBits))
		}
	}
	for a, members := range clusters {
		for _, e := range toCluster[a] {
			if marked(centers[members[0]]) {
				h.Add(e.From, e.To)
			}
		}
		for cell, e := range toCell[a] {
			if !slices.ContainsFunc(slices.Collect(maps.Keys(toCell[a])), marked) {
				h.Add(e.From, e.To)
			}
			for other, exit := range toCell[clusterOf[e.To]] {
				if !marked(other) {
					continue
				}
				common := slices.DeleteFunc(slices.Collect(maps.Keys(toCell[a])), func(s vertex) bool {
					_, ok := toCell[clusterOf[exit.To]][s]
					return !ok
				})
				slices.SortFunc(common, func(x, y vertex) int { return cmp.Or(slices.Compare(rank[x], rank[y]), int(x-y)) })
				if slices.Contains(common[:min(c.Lowest, len(common))], cell) {
					h.Add(e.From, e.To)
				}
			}
		}
	}
	return h
}

// provenStretch is the bound of lemma 4.13 made explicit: k steps of the induction give a path
// through 2k + 2 cells, each of diameter 2k.
func provenStretch(k int) int { return 4*k*k + 6*k + 1 }

func TestK2(t *testing.T) {
	seen, sizes := ruletest.Outcomes{}, map[int]bool{}
	ruletest.EachCase(t, 18, func(t *testing.T, edges testgraphs.Edges, seed int) {
		g, p := edges.Graph(), methods.Params{K: 1 + seed%3, Seed: int64(seed)}
		limits, forced := paper.NewCellLimits(p.K, g.Order(), []float64{1, 16}[seed%2]), seed < 12
		if forced {
			limits = paper.CellLimits{
				K: 1 + seed%3, Cluster: 2 + seed%4, Center: 0.03 + 0.09*float64(seed%4), Mark: 0.2, Lowest: 1 + seed%2, RankBits: 2, Sample: 0.4,
			}
		}
		h := ruletest.CheckLocal(t, g, p, func(g graph.Oracle) rule.Decider { return paper.NewK2(g, p, limits) }, seen)
		ruletest.RequireEqual(t, h, globalK2(g, p, limits, sizes))
		// Forced constants promise connectivity alone.
		if most := ruletest.MaxStretch(t, g, h); !forced && most > provenStretch(p.K) {
			t.Fatalf("stretch %d at k=%d", most, p.K)
		}
	})
	seen.Require(t, "sparse+", "sparse-", "voronoi_tree+", "voronoi_tree-", "marked+", "no_marked_neighbor+", "low_rank+", "between_cells-")
	if len(sizes) != 3 && !testing.Short() {
		t.Error("the clusters were not both smaller and larger than L")
	}
}
