package layered

import (
	"testing"

	"github.com/sqlspanner/sqlspanner/internal/testgraphs"
	"github.com/sqlspanner/sqlspanner/lca/internal/paper"
	"github.com/sqlspanner/sqlspanner/lca/internal/paper/papertest"
	"github.com/sqlspanner/sqlspanner/lca/internal/rule"
	"github.com/sqlspanner/sqlspanner/lca/internal/ruletest"
	"github.com/sqlspanner/sqlspanner/oracle"
)

// settings returns the released constants, or for most seeds ones so small that a small graph meets every limit.
func settings(p rule.Params, seed int) (plan, paper.HeavyLimits) {
	constants := planFor(p)
	if seed%4 == 3 {
		return constants, paper.HeavyLimits{Light: constants.window}
	}
	constants.layers = [][]int{{1, 2, 4}, {1, 3, 4, 6}, {1, 2, 3}}[seed%3]
	constants.window, constants.wideLinks, constants.scanned = 14+5*(seed%4), 2, 8
	constants.leastBall, constants.doubledBall, constants.mostBall = 3, min(constants.doubledBall, 8), 10
	constants.leastTakeover, constants.mostTakeover = 4, constants.window
	thresholds := papertest.Small(seed)
	thresholds.Low = constants.window + seed%3
	return constants, paper.HeavyLimits{Light: constants.window, Fixed: &thresholds}
}

func makerFor(p rule.Params, seed int) rule.Maker {
	constants, limits := settings(p, seed)
	return func(g oracle.Oracle) rule.Decider { return newLayered(g, p, constants, limits) }
}

func TestWithoutWeights(t *testing.T) {
	seen := ruletest.Outcomes{}
	ruletest.EachCase(t, 5, func(t *testing.T, edges testgraphs.Edges, seed int) {
		for _, g := range []*oracle.Graph{edges.Graph(), edges.Orient(seed).Graph()} {
			for _, stretch := range []float64{[]float64{2, 3, 4}[seed%3], []float64{5, 1e9}[seed/4]} {
				p := rule.Params{Stretch: stretch, Seed: int64(seed), Directed: g.Directed()}
				h := ruletest.CheckLocal(t, g, p, makerFor(p, seed), seen)
				if most := ruletest.MaxStretch(t, g, h); float64(most) > stretch {
					t.Fatalf("an edge has stretch %d", most)
				}
			}
		}
	})
	seen.Require(t, "first+", "balls-", "owner+", "owner-", "center+")
}

func TestWithWeights(t *testing.T) {
	seen := ruletest.Outcomes{}
	ruletest.EachCase(t, 7, func(t *testing.T, edges testgraphs.Edges, seed int) {
		for _, g := range []*oracle.Graph{ruletest.Weigh(edges, seed), ruletest.Weigh(edges.Orient(seed), seed)} {
			p := rule.Params{Stretch: ruletest.WeightedStretches[seed], Seed: int64(seed), Weighted: true, Directed: g.Directed()}
			h := ruletest.CheckLocal(t, g, p, makerFor(p, seed), seen)
			ruletest.CheckWeightedStretch(t, g, h, p.Stretch)
		}
	})
	seen.Require(t, "first+", "balls-", "owner+", "owner-")
}
