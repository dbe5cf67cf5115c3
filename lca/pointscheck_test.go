package lca

import (
	"context"
	"math"
	"slices"
	"testing"

	"github.com/sqlspanner/sqlspanner/internal/graph"
	"github.com/sqlspanner/sqlspanner/internal/methods"
	"github.com/sqlspanner/sqlspanner/internal/testsupport/testgraphs"
	"github.com/sqlspanner/sqlspanner/internal/verify"
)

func requestFor(points graph.Points, links []graph.Link, stretch float64) verify.PointsRequest {
	r := verify.PointsRequest{Points: points, Stretch: stretch, List: true, Room: 1 << 30}
	for _, l := range links {
		r.Links = append(r.Links, verify.Link{Ends: l, Length: points.Length(l[0], l[1])})
	}
	return r
}

// The points are just too many for the check to measure all their pairs. The missing link is the longest, or any.
func TestTheCheckOfPointsFindsEveryViolationAndTheGreatestStretch(t *testing.T) {
	eachSeed(t, 2*len(layouts), func(t *testing.T, seed int) {
		points, built := testgraphs.Points(layouts[seed/2], 520, seed), []float64{1.5, 1.15, 2.5, 1.3}[seed%4]
		links := linksOf(t, points, methods.Params{Method: methods.Greedy, Stretch: built}, nil, 1)
		lost := testgraphs.Rand(seed).IntN(len(links))
		for i, l := range links {
			if seed%3 == 1 && points.Length(l[0], l[1]) > points.Length(links[lost][0], links[lost][1]) {
				lost = i
			}
		}
		if seed%3 > 0 {
			links = slices.Delete(links, lost, lost+1)
		}
		all := testgraphs.Stretches(points, links)
		for _, stretch := range []float64{built, 0.98 * built, 100} {
			var want []graph.Link
			most := 1.0
			for u, row := range all {
				for v := u + 1; v < len(row); v++ {
					if most = max(most, row[v]); row[v] > stretch*(1+1e-12) {
						want = append(want, graph.Link{graph.Vertex(u), graph.Vertex(v)})
					}
				}
			}
			report, list, err := requestFor(points, links, stretch).Run(context.Background(), 2)
			if err != nil || report.OK != (want == nil) || !slices.EqualFunc(list, want, func(v verify.Violation, l graph.Link) bool { return l == graph.Link{v.From, v.To} }) {
				t.Fatalf("at %v, got %d violations, want %d; %v", stretch, len(list), len(want), err)
			} else if (report.MaxStretch == nil) != math.IsInf(most, 1) || report.MaxStretch != nil && math.Abs(*report.MaxStretch/most-1) > 1e-12 {
				t.Errorf("at %v, the greatest stretch is not %v", stretch, most)
			}
		}
	})
}

func TestBestJoinsItsTiles(t *testing.T) {
	if t.Parallel(); testing.Short() {
		t.Skip()
	}
	points := testgraphs.Points("sphere", 9000, 1)
	links := linksOf(t, points, methods.Params{Method: methods.Best, Stretch: 1.5}, nil, 2)
	if report, _, err := requestFor(points, links, 1.5).Run(context.Background(), 2); err != nil || !report.OK {
		t.Fatalf("%+v, %v", report, err)
	} else if *report.KeptLength > 0.95*totalOf(points, linksOf(t, points, methods.Params{Method: methods.Greedy, Stretch: 1.5}, nil, 2)) {
		t.Error("hardly shorter than greedy's")
	}
}
