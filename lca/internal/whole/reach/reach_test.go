package reach

import (
	"context"
	"maps"
	"math"
	"slices"
	"testing"

	"github.com/sqlspanner/sqlspanner/internal/graph"
	"github.com/sqlspanner/sqlspanner/internal/testsupport/testgraphs"
	"github.com/sqlspanner/sqlspanner/lca/internal/kernel/work"
	"github.com/sqlspanner/sqlspanner/lca/internal/local/rule"
	"github.com/sqlspanner/sqlspanner/lca/internal/ruletest"
)

func thin(g *graph.Graph, effort, workers int) ruletest.Edges {
	h := ruletest.Edges{}
	for _, pair := range Thin(work.New(context.Background(), workers), g, g.Weighted(), effort) {
		h[rule.Edge{From: pair[0], To: pair[1]}] = true
	}
	return h
}

func TestReachabilityIsKeptAndNoArcCanBeSpared(t *testing.T) {
	t.Parallel()
	for i, family := range slices.Sorted(maps.Keys(testgraphs.Families)) {
		for seed := range 3 {
			if testing.Short() && i%4 > 0 {
				continue
			}
			edges := testgraphs.Shape(family, "none", true, 2400+600*seed, seed)
			if seed == 1 {
				edges = edges.Orient(seed)
			}
			g := edges.Graph()
			if (i+seed)%2 == 1 {
				g = ruletest.Weigh(edges, i)
			}
			h := thin(g, seed, 1)
			ruletest.RequireEqual(t, h, thin(g, seed, 3))
			ruletest.MaxStretch(t, g, h)
			lists := h.Lists(g.Order())
			for e := range h {
				all := lists[e.From]
				lists[e.From] = slices.DeleteFunc(slices.Clone(all), func(v vertex) bool { return v == e.To })
				if g.Adjacency(e.From, e.To) < 0 || ruletest.Hops(lists, e.From)[e.To] >= 0 {
					t.Fatalf("%s, seed %d: %v is no arc, or can be spared", family, seed, e)
				}
				lists[e.From] = all
			}
		}
	}
}

func TestCyclesComeCloseToOneArcAVertex(t *testing.T) {
	g := testgraphs.Random(500, 0.04, 1).Orient(1).Graph()
	if kept := len(thin(g, 1, 1)); kept > g.Order()*103/100 {
		t.Errorf("%d arcs for %d vertices", kept, g.Order())
	}
}

// randomComponent is a cycle and some more arcs, of few lengths.
func randomComponent(order, more, seed int) component {
	r, c := testgraphs.Rand(seed), component{meter: work.New(context.Background(), 1), order: order}
	cycle := r.Perm(order)
	for i := range order + more {
		u, v := cycle[i%order], cycle[(i+1)%order]
		if i >= order {
			v = (u + 1 + r.IntN(order-1)) % order
		}
		c.arcs = append(c.arcs, arc{[2]vertex{vertex(u), vertex(v)}, float64(r.IntN(8))})
	}
	return c
}

func (c component) reachesAll(root vertex, way int) bool {
	lists := make([][]vertex, c.order)
	for _, a := range c.arcs {
		lists[a.ends[way]] = append(lists[a.ends[way]], a.ends[1-way])
	}
	return !slices.Contains(ruletest.Hops(lists, root), -1)
}

func TestBranchingsAreTheCheapestOfAllSubsets(t *testing.T) {
	for seed := range 200 {
		c := randomComponent(2+seed%5, seed%7, seed)
		root, way, least := vertex(seed%c.order), seed/2%2, math.Inf(1)
		for set := range 1 << len(c.arcs) {
			arcs := slices.DeleteFunc(c.all(), func(i int32) bool { return set>>i&1 == 0 })
			if len(arcs) == c.order-1 && c.only(arcs).reachesAll(root, way) {
				least = min(least, c.lengthOf(arcs))
			}
		}
		got := newBranchings(c).cheapest(root, way, func(i int32) int64 { return int64(c.arcs[i].length) })
		if len(got) != c.order-1 || !c.only(got).reachesAll(root, way) || c.lengthOf(got) != least {
			t.Fatalf("seed %d: got %v of %v, where the least length is %v", seed, got, c.arcs, least)
		}
	}
}

func TestBridgesAreTheArcsThatCannotBeSpared(t *testing.T) {
	for seed := range 300 {
		c, way := randomComponent(2+seed%40, seed%37, seed), seed/3%2
		isBridge := make([]bool, len(c.arcs))
		c.markBridges(isBridge, way)
		for i, got := range isBridge {
			if got == c.only(slices.Delete(c.all(), i, i+1)).reachesAll(0, way) {
				t.Fatalf("seed %d: got %v for arc %d of %v", seed, got, i, c.arcs)
			}
		}
	}
}

func TestNeededArcsAreTheOnlyPathsHoweverFewTheSteps(t *testing.T) {
	edges := testgraphs.Shape("citations", "none", true, 3000, 1)
	for v := 10; v < 600; v += 10 {
		edges.Add(v, v+1)
		edges.Add(v+1, v)
	}
	g, before := edges.Graph(), 0
	for _, steps := range []int{0, 2000, math.MaxInt} {
		needed := Needed(work.New(context.Background(), 2), g, steps)
		for _, ends := range needed {
			lists := make([][]vertex, g.Order())
			for u, v := range g.Arcs(0, g.Size()) {
				if [2]vertex{u, v} != ends {
					lists[u] = append(lists[u], v)
				}
			}
			if ruletest.Hops(lists, ends[0])[ends[1]] >= 0 {
				t.Fatalf("%v can be spared", ends)
			}
		}
		if len(needed) <= before {
			t.Errorf("%d steps find %d arcs, and fewer find %d", steps, len(needed), before)
		}
		before = len(needed)
	}
}
