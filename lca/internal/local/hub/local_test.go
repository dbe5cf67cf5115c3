package hub

import (
	"cmp"
	"fmt"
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

// globalHubs is the hub rule as doc.go states it.
type globalHubs struct {
	g                   *graph.Graph
	limits              hubLimits
	stretch, heavyAbove int
	rank, standing      []int
	hub                 []vertex
	leader              []bool
	kept                [][]vertex
}

func newGlobalHubs(g *graph.Graph, p methods.Params, limits hubLimits) *globalHubs {
	n := g.Order()
	r := &globalHubs{
		g, limits, int(min(p.Stretch, float64(limits.horizon))), max(limits.Thresholds(p, n).Low, limits.Light),
		make([]int, n), make([]int, n), make([]vertex, n), make([]bool, n), make([][]vertex, n),
	}
	ties := hash.New(p.Seed, hash.Ties, 0)
	for v := range vertex(n) {
		r.rank[v] = g.Degree(v)<<12 + int(ties.Of(g.Key(v))>>49)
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

func globalLocal(g *graph.Graph, p methods.Params, limits hubLimits) ruletest.Edges {
	r, h := newGlobalHubs(g, p, limits), ruletest.Edges{}
	for u := range vertex(g.Order()) {
		for _, v := range append(r.kept[u], r.hub[u]) {
			h.Add(u, v)
		}
	}
	open := ruletest.Edges{}
	for u, v := range g.Arcs(0, 2*g.Size()) {
		switch {
		case g.Degree(u) <= r.heavyAbove || !r.owns(u, v) || h.Has(u, v) || r.reaches(u, v, r.stretch):
		case g.Degree(v) > r.heavyAbove:
			open.Add(u, v)
		case g.Adjacency(u, v) >= r.limits.window:
			h.Add(u, v)
		}
	}
	papertest.Heavy(g, h, p, limits.Thresholds(p, g.Order()), open)
	return h
}

// smallLimits returns constants under which small graphs meet every rule.
func smallLimits(seed int) hubLimits {
	t := papertest.Small(seed)
	t.Low, t.Super = 15, t.Super+10
	return hubLimits{
		window: 3 + seed%4, scouts: 1 + seed%2, leader: 9 + 3*(seed%3), owner: 15, horizon: 16,
		HeavyLimits: paper.HeavyLimits{Light: t.Low, Fixed: &t},
	}
}

func maker(p methods.Params, limits hubLimits) rule.Maker {
	return func(g graph.Oracle) rule.Decider { return newWithin(g, p, limits) }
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
			seen := ruletest.Outcomes{}
			ruletest.EachCase(t, 3+min(len(wanted), 1)*11, func(t *testing.T, edges testgraphs.Edges, seed int) {
				g, p := edges.Graph(), methods.Params{Stretch: stretch, Seed: int64(seed)}
				limits := released
				if seed > 1 {
					limits = smallLimits(seed)
				}
				h := ruletest.CheckLocal(t, g, p, maker(p, limits), seen)
				ruletest.RequireEqual(t, h, globalLocal(g, p, limits))
				if most := ruletest.MaxStretch(t, g, h); float64(most) > stretch {
					t.Fatalf("stretch %d", most)
				}
			})
			seen.Require(t, append(wanted, "hub+", "hub_path-", "owner+", "owner-")...)
		})
	}
}

type countingOrder struct {
	graph.Oracle
	calls int
}

func (c *countingOrder) Order() int {
	c.calls++
	return c.Oracle.Order()
}

func TestOnlyHeavyVerticesNeedN(t *testing.T) {
	for _, test := range []struct {
		g     *graph.Graph
		n     int
		needs bool
	}{{testgraphs.Random(300, 0.5, 1).Graph(), 0, false}, {ruletest.HeavyGraph(), 0, true}, {ruletest.HeavyGraph(), 1e5, false}} {
		counting := &countingOrder{Oracle: test.g}
		spanner := New(counting, methods.Params{Stretch: 3, N: test.n})
		last := vertex(test.g.Order() - 1)
		if spanner.Decide(last, test.g.List(last)[0]); counting.calls > 0 != test.needs {
			t.Errorf("n was asked for %d times", counting.calls)
		}
	}
}
