package paper_test

import (
	"testing"

	"github.com/sqlspanner/sqlspanner/internal/graph"
	"github.com/sqlspanner/sqlspanner/internal/methods"
	"github.com/sqlspanner/sqlspanner/internal/testsupport/testgraphs"
	"github.com/sqlspanner/sqlspanner/lca/internal/local/paper"
	"github.com/sqlspanner/sqlspanner/lca/internal/local/paper/papertest"
	"github.com/sqlspanner/sqlspanner/lca/internal/local/rule"
	"github.com/sqlspanner/sqlspanner/lca/internal/ruletest"
)

type vertex = graph.Vertex

const none = graph.None

func testPaper(t *testing.T, stretch int, global func(*graph.Graph, ruletest.Edges, methods.Params, paper.Thresholds, paper.Class), wanted ...string) {
	seen := ruletest.Outcomes{}
	ruletest.EachCase(t, 12, func(t *testing.T, edges testgraphs.Edges, seed int) {
		g, p := edges.Graph(), methods.Params{Stretch: float64(stretch), Seed: int64(seed)}
		limits := papertest.Small(seed)
		if seed >= 9 {
			if stretch == 5 {
				p.R = []int{0, 2, 4}[seed%3]
			}
			limits = paper.NewThresholds(p, g.Order())
		}
		maker := func(g graph.Oracle) rule.Decider { return paper.NewWithin(g, p, limits) }
		h, want := ruletest.CheckLocal(t, g, p, maker, seen), ruletest.Edges{}
		for _, e := range ruletest.EdgesOf(g) {
			if min(g.Degree(e.From), g.Degree(e.To)) <= limits.Low {
				want.AddOf(g, e)
			}
		}
		global(g, want, p, limits, func(_, _ vertex) bool { return true })
		ruletest.RequireEqual(t, h, want)
		if most := ruletest.MaxStretch(t, g, h); most > stretch {
			t.Fatalf("stretch %d", most)
		}
	})
	seen.Require(t, wanted...)
}

func TestThree(t *testing.T) {
	testPaper(t, 3, papertest.Three, "low+", "center+", "no_center+", "high+", "high-", "super+", "super-")
}
