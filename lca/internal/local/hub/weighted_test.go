package hub

import (
	"testing"

	"github.com/sqlspanner/sqlspanner/internal/methods"
	"github.com/sqlspanner/sqlspanner/internal/testsupport/testgraphs"
	"github.com/sqlspanner/sqlspanner/lca/internal/ruletest"
)

func TestWeighted(t *testing.T) {
	t.Parallel()
	seen := ruletest.Outcomes{}
	ruletest.EachCase(t, 12, func(t *testing.T, edges testgraphs.Edges, seed int) {
		g, p := ruletest.Weigh(edges, seed), methods.Params{Stretch: ruletest.WeightedStretches[seed%7], Seed: int64(seed), Weighted: true}
		limits := released
		if seed >= 6 {
			limits = smallLimits(seed)
		}
		// Every path is checked in exact arithmetic, so Dijkstra on some of the graphs is enough.
		if h := ruletest.CheckLocal(t, g, p, maker(p, limits), seen); seed < 3 {
			ruletest.CheckWeightedStretch(t, g, h, p.Stretch)
		}
	})
	seen.Require(t, "hub+", "owner+", "owner-")
}
