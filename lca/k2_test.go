package lca

import (
	"cmp"
	"maps"
	"slices"
	"testing"

	"github.com/sqlspanner/sqlspanner/internal/testgraphs"
	"github.com/sqlspanner/sqlspanner/oracle"
)

// globalCells grows all cells at once. A vertex's parent is its first neighbour that is nearer to a centre.
func globalCells(g *oracle.Graph, h edgeSet, p Params, c cellLimits) (centers []vertex, children [][]vertex) {
	centers, children = slices.Repeat([]vertex{none}, g.Order()), make([][]vertex, g.Order())
	sampled := coin(g, p, useCenters, c.center)
	for v := range vertex(g.Order()) {
		if sampled(v) {
			centers[v] = v
		}
	}
	for range c.k {
		before := slices.Clone(centers)
		for v := range vertex(g.Order()) {
			if i := slices.IndexFunc(g.List(v), func(w vertex) bool { return before[w] != none }); before[v] == none && i >= 0 {
				parent := g.List(v)[i]
				centers[v], children[parent] = before[parent], append(children[parent], v)
				h.add(v, parent)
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

func globalBaswanaSen(g *oracle.Graph, h edgeSet, p Params, c cellLimits, centers []vertex) {
	cluster := make([]vertex, g.Order())
	for v := range cluster {
		cluster[v] = vertex(v)
	}
	for round := 1; round <= c.k; round++ {
		before, flips := slices.Clone(cluster), newHash(p.Seed, useSampling, round)
		survives := func(v vertex) bool { return round < c.k && flips.heads(g.Key(before[v]), c.sample) }
		for v := range vertex(g.Order()) {
			if before[v] == none || survives(v) {
				continue
			}
			neighbors := slices.DeleteFunc(slices.Clone(g.List(v)), func(w vertex) bool {
				return centers[v] != none && centers[w] != none || before[w] == none || before[w] == before[v]
			})
			if i := slices.IndexFunc(neighbors, survives); i >= 0 {
				cluster[v] = before[neighbors[i]]
				h.add(v, neighbors[i])
				continue
			}
			cluster[v] = none
			for i, w := range neighbors {
				if slices.IndexFunc(neighbors, func(x vertex) bool { return before[x] == before[w] }) == i {
					h.add(v, w)
				}
			}
		}
	}
}

func globalK2(g *oracle.Graph, p Params, sizes map[int]bool) edgeSet {
	h, c := edgeSet{}, p.cellLimits(g.Order())
	centers, children := globalCells(g, h, p, c)
	globalBaswanaSen(g, h, p, c, centers)
	clusters, clusterOf := globalClusters(centers, children, c.cluster), map[vertex]int{}
	for i, cluster := range clusters {
		sizes[cmp.Compare(len(cluster), c.cluster)] = true
		for _, v := range cluster {
			clusterOf[v] = i
		}
	}
	toCell, toCluster := make([]map[vertex]edge, len(clusters)), make([]map[int]edge, len(clusters))
	for i := range clusters {
		toCell[i], toCluster[i] = map[vertex]edge{}, map[int]edge{}
	}
	for u := vertex(g.Order()) - 1; u >= 0; u-- {
		for _, v := range slices.Backward(g.List(u)) {
			if centers[u] != none && centers[v] != none && centers[u] != centers[v] {
				toCell[clusterOf[u]][centers[v]], toCluster[clusterOf[u]][clusterOf[v]] = edge{u, v}, edge{u, v}
			}
		}
	}
	marked := coin(g, p, useMarks, c.mark)
	rank := make([][]uint64, g.Order())
	for _, part := range newHashes(p.Seed, useRanks, c.k) {
		for v := range rank {
			rank[v] = append(rank[v], part.of(g.Key(vertex(v)))%(1<<c.rankBits))
		}
	}
	for a, members := range clusters {
		for _, e := range toCluster[a] {
			if marked(centers[members[0]]) {
				h.add(e.from, e.to)
			}
		}
		for cell, e := range toCell[a] {
			if !slices.ContainsFunc(slices.Collect(maps.Keys(toCell[a])), marked) {
				h.add(e.from, e.to)
			}
			for other, exit := range toCell[clusterOf[e.to]] {
				if !marked(other) {
					continue
				}
				common := slices.DeleteFunc(slices.Collect(maps.Keys(toCell[a])), func(s vertex) bool {
					_, ok := toCell[clusterOf[exit.to]][s]
					return !ok
				})
				slices.SortFunc(common, func(x, y vertex) int { return cmp.Or(slices.Compare(rank[x], rank[y]), int(x-y)) })
				if slices.Contains(common[:min(c.lowest, len(common))], cell) {
					h.add(e.from, e.to)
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
	seen, sizes := outcomes{}, map[int]bool{}
	eachCase(t, 18, func(t *testing.T, edges testgraphs.Edges, seed int) {
		g, p := edges.Graph(), Params{Method: []Method{Paper, Local}[seed%2], K: 1 + seed%3, Seed: int64(seed)}
		if seed < 12 {
			p.force = forced(seed)
		}
		h := checkLocal(t, g, p, seen)
		requireEqual(t, h, globalK2(g, p, sizes))
		// Forced constants promise connectivity alone.
		if most := maxStretch(t, g, h); p.force == nil && most > provenStretch(p.K) {
			t.Fatalf("stretch %d at k=%d", most, p.K)
		}
	})
	seen.require(t, "sparse+", "sparse-", "voronoi_tree+", "voronoi_tree-", "marked+", "no_marked_neighbor+", "low_rank+", "between_cells-")
	if len(sizes) != 3 && !testing.Short() {
		t.Error("the clusters were not both smaller and larger than L")
	}
}

func TestK2DropsEdgesOfALargeGraph(t *testing.T) {
	skipIfShort(t)
	g := testgraphs.Grid(317).Graph()
	for _, method := range []Method{Local, Paper} {
		if kept := len(whole(t, g, Params{Method: method, K: 4}, 2)); kept > g.Size()*95/100 {
			t.Errorf("%s keeps %d of %d edges", method, kept, g.Size())
		}
	}
}
