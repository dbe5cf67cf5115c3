package best

import (
	"fmt"
	"math"
	"testing"

	"github.com/sqlspanner/sqlspanner/internal/testsupport/testgraphs"
	"github.com/sqlspanner/sqlspanner/lca/internal/kernel/work"
	"github.com/sqlspanner/sqlspanner/lca/internal/ruletest"
	"github.com/sqlspanner/sqlspanner/lca/internal/whole/greedy"
)

func TestCandidatesGiveASpannerOfAllTheEdges(t *testing.T) {
	t.Parallel()
	const n = 90
	for seed := range 6 {
		if testing.Short() && seed > 0 {
			break
		}
		r, edges := testgraphs.Rand(seed), testgraphs.Band(n, n)
		if seed%2 == 1 {
			edges = edges.Orient(seed)
		}
		points := make([]complex128, n)
		for v := range points {
			points[v] = complex(r.Float64(), r.Float64())
		}
		g := edges.Weigh(func(u, v int64) float64 {
			distance := math.Hypot(real(points[u]-points[v]), imag(points[u]-points[v]))
			return []float64{distance, math.Floor(20 * distance), distance * (1 + r.Float64())}[seed/2]
		}).Graph()
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			stretch := []float64{1.1, 1.25, 1.5}[seed%3]
			start := builder(greedy.Whole).set(t, g, paramsOf(g, stretch, 1), 1)
			run := func(effort, workers int) ruletest.Edges {
				return ruletest.Collect(g, improveDense(work.New(t.Context(), workers), g, start, paramsOf(g, stretch, effort)))
			}
			h := run(1, 1)
			ruletest.CheckWeightedStretch(t, g, h, stretch)
			ruletest.RequireEqual(t, run(1, 3), h)
			if lengthOf(g, h).Cmp(lengthOf(g, ruletest.Collect(g, start))) >= 0 || lengthOf(g, run(2, 2)).Cmp(lengthOf(g, h)) > 0 {
				t.Error("the search has not shortened the spanner, or more effort has made it longer")
			}
		})
	}
}
