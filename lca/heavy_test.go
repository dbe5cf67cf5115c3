package lca

import (
	"context"
	"fmt"
	"math"
	"testing"

	"github.com/sqlspanner/sqlspanner/internal/testgraphs"
	"github.com/sqlspanner/sqlspanner/oracle"
)

// randomConstants returns constants in no fixed relation to each other, so that the rules meet in every way.
func randomConstants(seed int) *overrides {
	r := testgraphs.Rand(seed)
	light := 2 + r.IntN(12)
	return &overrides{
		hub: hubLimits{
			window: 1 + r.IntN(min(light, 4)), scouts: 1 + r.IntN(2), leader: r.IntN(20), owner: r.IntN(30), light: light, horizon: 5 + r.IntN(12),
		},
		paper: thresholds{
			low: light + r.IntN(3), prefix: 1 + r.IntN(6), super: light + 4 + r.IntN(25),
			center: r.Float64(), superCenter: 0.4 * r.Float64(), representatives: 1 + r.IntN(3),
		},
	}
}

// uneven returns a graph whose expected degrees are spread widely, in no order.
func uneven(seed int) *oracle.Graph {
	r := testgraphs.Rand(seed)
	pull, spread := make([]float64, 40+r.IntN(40)), 0.3+2*r.Float64()
	for v := range pull {
		pull[v] = 0.15 + math.Pow(r.Float64(), spread)
	}
	return testgraphs.Sample(len(pull), seed, func(u, v int) float64 { return 0.6 * pull[u] * pull[v] }).Graph()
}

func TestRandomConstants(t *testing.T) {
	skipIfShort(t)
	for stretch, wanted := range map[float64][]string{
		2: {"stretch_2+"},
		3: {"center+", "no_center+", "high+", "high-", "super+", "super-"},
		5: {"center+", "no_center+", "representative+", "bucket+", "bucket-", "crowded+", "crowded-", "super+", "super-"},
	} {
		t.Run(fmt.Sprint(stretch), func(t *testing.T) {
			t.Parallel()
			seen := outcomes{}
			for seed := range 60 * int(stretch-1) {
				g, p := uneven(seed), Params{Method: Local, Stretch: stretch, Seed: int64(seed), force: randomConstants(seed)}
				if stretch == 5 && seed%2 == 0 {
					// Short detours alone leave the hub rule little to drop, and the paper's rules much.
					p.force.hub.window, p.force.hub.leader = 1, 0
				}
				h := checkLocal(t, g, p, seen)
				requireEqual(t, h, globalLocal(g, p))
				if most := maxStretch(t, g, h); float64(most) > stretch {
					t.Fatalf("seed %d: stretch %d", seed, most)
				}
			}
			seen.require(t, wanted...)
		})
	}
}

// From 2²⁰ − 1 on, ranks do not tell degrees apart, and so a heavy vertex may own its edge to a light one.
func TestABridgeBetweenHugeStars(t *testing.T) {
	skipIfShort(t)
	t.Parallel()
	var e testgraphs.Edges
	const leaves = 2_400_000
	for leaf := range leaves {
		e.Add(leaf, leaves+oneIf(leaf >= 1_100_000))
	}
	e.Add(leaves, leaves+1)
	g := e.Graph()
	p := Params{Method: Local, Stretch: 3, N: 3e9}
	for ; !newLocal(g, p).owns(leaves+1, leaves); p.Seed++ {
	}
	spanner, _ := New(g, p)
	if kept, _ := Whole(context.Background(), g, p, 2); !spanner.Decide(leaves, leaves+1).Kept || !kept.Has(leaves, leaves+1) {
		t.Error("the bridge is dropped")
	}
}

func TestAnyNKeepsTheStretch(t *testing.T) {
	skipIfShort(t)
	t.Parallel()
	g := uneven(1)
	for _, n := range []int{1, 2, 1 << 31, 1 << 53, math.MaxInt} {
		for _, p := range append(everyConstruction(1), Params{Method: Paper, K: 1}) {
			if p.N = n; !p.Weighted {
				if most := maxStretch(t, g, whole(t, g, p, 1)); p.K == 0 && float64(most) > p.Stretch {
					t.Errorf("%+v: stretch %d", p, most)
				}
			}
		}
	}
}

// crowdedGraph has 90 vertices with degrees on both sides of the real thresholds. Their first neighbours
// are leaves, some of them shared, or each other.
func crowdedGraph() *oracle.Graph {
	var e testgraphs.Edges
	r := testgraphs.Rand(1)
	const heavy, own, pool = 90, 130, 7000
	id := func(u int) int { return u + oneIf(u >= 30)*1e6 }
	for u := range heavy {
		for leaf := range own {
			e.Add(id(u), 100+u*own+leaf)
		}
		for leaf := range 3900 + 40*((u*37)%heavy) {
			e.Add(id(u), 1e5+(leaf+u%3*50)%pool)
		}
		for v := range u {
			if r.Float64() < 0.05+0.4*float64(oneIf(v >= 30)) {
				e.Add(id(u), id(v))
			}
		}
	}
	return e.Graph()
}

func TestProbesOfLocalAreBounded(t *testing.T) {
	skipIfShort(t)
	t.Parallel()
	// Placing a vertex reads its window and its scouts' windows, with their degrees. It also tests the scouts' finds.
	const placing = 2*128 + 2*3*128
	for _, g := range []testgraphs.Lift{{Groups: 32, Bits: 13}, {Groups: 256, Bits: 10}, {Groups: 4096, Bits: 6}, {Groups: 1 << 14, Bits: 4}, {Groups: 1 << 17, Bits: 1}} {
		for stretch, exponent := range map[float64]float64{3: 3.0 / 4, 5: 5.0 / 6} {
			n, most := float64(g.Order()), 0
			r := testgraphs.Rand(1)
			for range 5 {
				counter := &oracle.Counter{Oracle: g}
				spanner, _ := New(counter, Params{Method: Local, Stretch: stretch, Seed: 42})
				u, index := vertex(r.IntN(g.Order())), r.IntN(g.Groups-1)
				spanner.Decide(u, g.Neighbors(u, index, index+1)[0])
				most = max(most, counter.Probes.Total())
			}
			// A light owner places its neighbours, and so do the leaders that it asks. A heavy one has the paper's bound.
			bound := float64(placing * g.Groups)
			if g.Groups <= 256 {
				bound *= 16
			} else if g.Groups > 4096 {
				bound = placing*128*stretch + math.Pow(n, exponent)*math.Pow(logOf(g.Order()), 2)
			}
			t.Logf("degree %d, stretch %v: %d probes, of at most %.0f", g.Groups-1, stretch, most, bound)
			if float64(most) > bound {
				t.Fail()
			}
		}
	}
}
