package hub

import (
	"context"
	"fmt"
	"math"
	"testing"

	"github.com/sqlspanner/sqlspanner/internal/graph"
	"github.com/sqlspanner/sqlspanner/internal/methods"
	"github.com/sqlspanner/sqlspanner/internal/testsupport/testgraphs"
	"github.com/sqlspanner/sqlspanner/lca/internal/local/paper"
	"github.com/sqlspanner/sqlspanner/lca/internal/local/rule"
	"github.com/sqlspanner/sqlspanner/lca/internal/ruletest"
)

// randomConstants returns constants in no fixed relation to each other, so that the rules meet in every way.
func randomConstants(seed int) hubLimits {
	r := testgraphs.Rand(seed)
	light := 2 + r.IntN(12)
	return hubLimits{
		window: 1 + r.IntN(min(light, 4)), scouts: 1 + r.IntN(2), leader: r.IntN(20), owner: r.IntN(30), horizon: 5 + r.IntN(12),
		HeavyLimits: paper.HeavyLimits{Light: light, Fixed: &paper.Thresholds{
			Low: light + r.IntN(3), Prefix: 1 + r.IntN(6), Super: light + 4 + r.IntN(25),
			Center: r.Float64(), SuperCenter: 0.4 * r.Float64(), Representatives: 1 + r.IntN(3),
		}},
	}
}

func TestRandomConstants(t *testing.T) {
	ruletest.SkipIfShort(t)
	for stretch, wanted := range map[float64][]string{
		2: {"stretch_2+"},
		3: {"center+", "no_center+", "high+", "high-", "super+", "super-"},
		5: {"center+", "no_center+", "representative+", "bucket+", "bucket-", "crowded+", "crowded-", "super+", "super-"},
	} {
		t.Run(fmt.Sprint(stretch), func(t *testing.T) {
			t.Parallel()
			seen := ruletest.Outcomes{}
			for seed := range 60 * int(stretch-1) {
				g, limits, p := ruletest.Uneven(seed), randomConstants(seed), methods.Params{Stretch: stretch, Seed: int64(seed)}
				if stretch == 5 && seed%2 == 0 {
					// Short detours alone leave the hub rule little to drop, and the paper's rules much.
					limits.window, limits.leader = 1, 0
				}
				h := ruletest.CheckLocal(t, g, p, maker(p, limits), seen)
				ruletest.RequireEqual(t, h, globalLocal(g, p, limits))
				if most := ruletest.MaxStretch(t, g, h); float64(most) > stretch {
					t.Fatalf("seed %d: stretch %d", seed, most)
				}
			}
			seen.Require(t, wanted...)
		})
	}
}

// From 2²⁰ − 1 on, ranks do not tell degrees apart, and so a heavy vertex may own its edge to a light one.
func TestABridgeBetweenHugeStars(t *testing.T) {
	ruletest.SkipIfShort(t)
	t.Parallel()
	var e testgraphs.Edges
	const leaves = 2_400_000
	for leaf := range leaves {
		e.Add(leaf, leaves+oneIf(leaf >= 1_100_000))
	}
	e.Add(leaves, leaves+1)
	g := e.Graph()
	p := methods.Params{Stretch: 3, N: 3e9}
	for ; !newLocal(g, p, released).owns(leaves+1, leaves); p.Seed++ {
	}
	precomputed, _ := rule.Precompute(context.Background(), g, maker(p, released), 2)
	if kept, _ := precomputed.Whole(context.Background()); !New(g, p).Decide(leaves, leaves+1).Kept || !kept.Has(leaves, leaves+1) {
		t.Error("the bridge is dropped")
	}
}

func TestProbesOfLocalAreBounded(t *testing.T) {
	ruletest.SkipIfShort(t)
	t.Parallel()
	// Placing a vertex reads its window and its scouts' windows, with their degrees. It also tests the scouts' finds.
	const placing = 2*128 + 2*3*128
	for _, g := range []testgraphs.Lift{{Groups: 32, Bits: 13}, {Groups: 256, Bits: 10}, {Groups: 4096, Bits: 6}, {Groups: 1 << 14, Bits: 4}, {Groups: 1 << 17, Bits: 1}} {
		for stretch, exponent := range map[float64]float64{3: 3.0 / 4, 5: 5.0 / 6} {
			n, most := float64(g.Order()), 0
			r := testgraphs.Rand(1)
			for range 5 {
				counter := &graph.Counter{Oracle: g}
				spanner := New(counter, methods.Params{Stretch: stretch, Seed: 42})
				u, index := vertex(r.IntN(g.Order())), r.IntN(g.Groups-1)
				spanner.Decide(u, g.Neighbors(u, index, index+1)[0])
				most = max(most, counter.Probes.Total())
			}
			// A light owner places its neighbours, and so do the leaders that it asks. A heavy one has the paper's bound.
			bound := float64(placing * g.Groups)
			if g.Groups <= 256 {
				bound *= 16
			} else if g.Groups > 4096 {
				bound = placing*128*stretch + math.Pow(n, exponent)*math.Pow(math.Log(n), 2)
			}
			t.Logf("degree %d, stretch %v: %d probes, of at most %.0f", g.Groups-1, stretch, most, bound)
			if float64(most) > bound {
				t.Fail()
			}
		}
	}
}
