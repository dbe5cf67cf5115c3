package lca

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/sqlspanner/sqlspanner/internal/testgraphs"
	"github.com/sqlspanner/sqlspanner/oracle"
)

// globalHubs is the hub rule as docs/algorithms.md states it.
type globalHubs struct {
	g                   *oracle.Graph
	limits              hubLimits
	stretch, heavyAbove int
	rank, standing      []int
	hub                 []vertex
	leader              []bool
	kept                [][]vertex
}

func newGlobalHubs(g *oracle.Graph, p Params) *globalHubs {
	n, limits := g.Order(), p.hubLimits()
	r := &globalHubs{
		g, limits, int(min(p.Stretch, float64(limits.horizon))), max(p.thresholds(n).low, limits.light),
		make([]int, n), make([]int, n), make([]vertex, n), make([]bool, n), make([][]vertex, n),
	}
	ties := newHash(p.Seed, useTies, 0)
	for v := range vertex(n) {
		r.rank[v] = g.Degree(v)<<12 + int(ties.of(g.Key(v))>>49)
	}
	best := func(candidates []vertex) vertex {
		return slices.MaxFunc(candidates, func(a, b vertex) int { return cmp.Or(r.rank[a]-r.rank[b], int(a-b)) })
	}
	for v := range vertex(n) {
		window := g.Neighbors(v, 0, limits.window)
		scouts := where(window, func(w vertex) bool { return g.Degree(w) <= limits.window })
		if scouts = scouts[:min(len(scouts), limits.scouts)]; len(scouts) == 0 {
			scouts = []vertex{best(window)}
		}
		candidates := window
		for _, scout := range scouts {
			candidates = append(candidates, where(g.Neighbors(scout, 0, limits.window), func(w vertex) bool { return g.Adjacency(v, w) >= 0 })...)
		}
		r.hub[v] = best(candidates)
		r.leader[v] = g.Degree(v) <= limits.leader &&
			16*len(where(window, func(w vertex) bool { return r.rank[w] > r.rank[v] })) <= len(window) &&
			2*len(where(window, func(w vertex) bool { return 2*g.Degree(w) >= g.Degree(v) })) >= len(window)
		if r.standing[v] = max(r.rank[v], r.rank[r.hub[v]]); r.leader[v] {
			r.standing[v] = r.rank[v]
		}
	}
	for _, leaders := range []bool{true, false} {
		for u := range vertex(n) {
			if r.leader[u] == leaders {
				r.pass(u)
			}
		}
	}
	return r
}

func where(list []vertex, holds func(vertex) bool) []vertex {
	return slices.DeleteFunc(slices.Clone(list), func(v vertex) bool { return !holds(v) })
}

func (r *globalHubs) owns(u, v vertex) bool {
	if max(r.g.Degree(u), r.g.Degree(v)) <= r.limits.owner && r.standing[u] != r.standing[v] {
		return r.standing[u] < r.standing[v]
	}
	return cmp.Or(r.rank[u]-r.rank[v], int(u-v)) < 0
}

// near reports whether at most budget hub edges join x and v, fewer than budget + lead of them up from v.
func (r *globalHubs) near(x, v vertex, budget, lead int) bool {
	for up := 0; up <= budget; up, x = up+1, r.hub[x] {
		for down, y := 0, v; up+down <= budget && (down == 0 || down < budget+lead); down, y = down+1, r.hub[y] {
			if x == y {
				return true
			}
		}
	}
	return false
}

// reaches reports whether u knows a path to v of at most budget edges.
func (r *globalHubs) reaches(u, v vertex, budget int) bool {
	through := func(ends []vertex, spent int) bool {
		return slices.ContainsFunc(ends, func(x vertex) bool { return r.near(x, v, budget-spent, spent) })
	}
	return through([]vertex{u}, 0) || through(r.kept[u], 1) || !r.leader[u] && r.leader[r.hub[u]] && through(r.kept[r.hub[u]], 2)
}

func (r *globalHubs) pass(u vertex) {
	neighbors := r.g.List(u)
	if len(neighbors) > r.heavyAbove {
		neighbors = neighbors[:r.limits.window]
	}
	open := where(neighbors, func(v vertex) bool { return r.owns(u, v) && !r.reaches(u, v, r.stretch) })
	slices.SortStableFunc(open, func(a, b vertex) int { return cmp.Or(r.standing[b]-r.standing[a], r.rank[b]-r.rank[a]) })
	for i, v := range open {
		star := r.hub[v]
		several := len(where(open[max(i-1, 0):min(i+2, len(open))], func(w vertex) bool { return r.hub[w] == star })) > 1
		asks := !r.leader[u] && r.leader[star] && (several || 4*len(open) <= len(neighbors))
		if !r.reaches(u, v, r.stretch) && !(asks && slices.ContainsFunc(r.kept[star], func(x vertex) bool { return r.reaches(u, x, r.stretch-2) })) {
			r.kept[u] = append(r.kept[u], v)
		}
	}
}

func globalLocal(g *oracle.Graph, p Params) edgeSet {
	r, h := newGlobalHubs(g, p), edgeSet{}
	for u := range vertex(g.Order()) {
		for _, v := range append(r.kept[u], r.hub[u]) {
			h.add(u, v)
		}
	}
	open := edgeSet{}
	for u, v := range g.Arcs(0, 2*g.Size()) {
		switch {
		case g.Degree(u) <= r.heavyAbove || !r.owns(u, v) || h.has(u, v) || r.reaches(u, v, r.stretch):
		case g.Degree(v) > r.heavyAbove:
			open.add(u, v)
		case g.Adjacency(u, v) >= r.limits.window:
			h.add(u, v)
		}
	}
	switch t := p.thresholds(g.Order()); {
	case p.Stretch >= 5:
		globalFive(g, h, p, t, open.has)
	case p.Stretch >= 3:
		globalThree(g, h, p, t, open.has)
	default:
		for e := range open {
			h[e] = true
		}
	}
	return h
}

func TestLocal(t *testing.T) {
	for stretch, wanted := range map[float64][]string{
		2:   {"stretch_2+"},
		3:   {"center+", "no_center+", "high+", "high-", "super+", "super-"},
		4:   nil,
		5:   {"center+", "no_center+", "representative+", "bucket+", "super+", "super-"},
		8:   nil,
		1e9: nil,
	} {
		t.Run(fmt.Sprint(stretch), func(t *testing.T) {
			t.Parallel()
			seen := outcomes{}
			eachCase(t, 3+min(len(wanted), 1)*11, func(t *testing.T, edges testgraphs.Edges, seed int) {
				g, p := edges.Graph(), Params{Method: Local, Stretch: stretch, Seed: int64(seed)}
				if seed > 1 {
					p.force = forced(seed)
					p.force.paper.low, p.force.paper.super = p.force.hub.light, p.force.paper.super+10
				}
				h := checkLocal(t, g, p, seen)
				requireEqual(t, h, globalLocal(g, p))
				if most := maxStretch(t, g, h); float64(most) > stretch {
					t.Fatalf("stretch %d", most)
				}
			})
			seen.require(t, append(wanted, "hub+", "hub_path-", "owner+", "owner-")...)
		})
	}
}

func TestStretchOneKeepsEverything(t *testing.T) {
	g := testgraphs.Random(30, 0.5, 1).Graph()
	for _, method := range []Method{Local, Greedy} {
		if kept := len(whole(t, g, Params{Method: method, Stretch: 1}, 2)); kept != g.Size() {
			t.Errorf("%s keeps %d of %d edges", method, kept, g.Size())
		}
	}
}

// heavyGraph has 24 vertices above the real threshold for heavy ones, adjacent to each other beyond their windows.
func heavyGraph() *oracle.Graph {
	var e testgraphs.Edges
	const heavy, leaves = 24, 4200
	for u := range heavy {
		for v := range leaves {
			e.Add(1e6+u, u*leaves+v)
		}
		for v := range u {
			e.Add(1e6+u, 1e6+v)
		}
	}
	return e.Graph()
}

type countingOrder struct {
	oracle.Oracle
	calls int
}

func (c *countingOrder) Order() int {
	c.calls++
	return c.Oracle.Order()
}

func TestOnlyHeavyVerticesNeedN(t *testing.T) {
	for _, test := range []struct {
		g     *oracle.Graph
		n     int
		needs bool
	}{{testgraphs.Random(300, 0.5, 1).Graph(), 0, false}, {heavyGraph(), 0, true}, {heavyGraph(), 1e5, false}} {
		counting := &countingOrder{Oracle: test.g}
		spanner, _ := New(counting, Params{Method: Local, Stretch: 3, N: test.n})
		last := vertex(test.g.Order() - 1)
		if spanner.Decide(last, test.g.List(last)[0]); counting.calls > 0 != test.needs {
			t.Errorf("n was asked for %d times", counting.calls)
		}
	}
}

// The percentages of edges that the plain hub rule and the hub-first greedy spanner keep, at stretch 3 and 5.
var realSizes = map[string][2][2]float64{
	"facebook": {{5.2, 4.7}, {4.9, 4.6}}, "email": {{18.4, 11.0}, {6.8, 6.3}}, "blogcatalog": {{4.7, 4.0}, {3.1, 3.1}},
	"wormnet": {{6.1, 3.7}, {4.0, 3.1}}, "flights": {{30.5, 22.0}, {18.4, 18.1}}, "marvel": {{3.5, 3.4}, {3.3, 3.3}},
	"p_hat700": {{0.8, 0.6}, {0.6, 0.6}},
}

func percent(t *testing.T, g *oracle.Graph, p Params) float64 {
	return 100 * float64(len(whole(t, g, p, 2))) / float64(g.Size())
}

func TestSizesOnRealGraphs(t *testing.T) {
	skipIfShort(t)
	for i, stretch := range []float64{3, 5} {
		logSum := 0.0
		for name, sizes := range realSizes {
			g, hubRule, greedy := testgraphs.Real(t, name, false), sizes[i][0], sizes[i][1]
			for seed := range int64(3) {
				got := percent(t, g, Params{Method: Local, Stretch: stretch, Seed: seed})
				if logSum += math.Log(got/greedy) / 3; got > 1.1*hubRule {
					t.Errorf("%s at stretch %v: local keeps %.2f%%", name, stretch, got)
				}
			}
			if got := percent(t, g, Params{Method: Greedy, Stretch: stretch}); got > greedy+0.1 {
				t.Errorf("%s at stretch %v: greedy keeps %.2f%%", name, stretch, got)
			}
		}
		if mean := math.Exp(logSum / float64(len(realSizes))); mean > []float64{1.25, 1.05}[i] {
			t.Errorf("at stretch %v, local keeps %.3f times as many edges as greedy", stretch, mean)
		}
	}
}

func TestSizesWithoutHubs(t *testing.T) {
	skipIfShort(t)
	for seed := range 5 {
		g := testgraphs.Random(2000, 0.05, seed).Graph()
		for stretch, most := range map[float64]float64{3: 40, 5: 7} {
			if got := percent(t, g, Params{Method: Local, Stretch: stretch, Seed: int64(seed)}); got > most {
				t.Errorf("at stretch %v, local keeps %.2f%%", stretch, got)
			}
		}
	}
}
