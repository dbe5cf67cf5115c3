package lca

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"testing"

	"github.com/sqlspanner/sqlspanner/internal/graph"
	"github.com/sqlspanner/sqlspanner/internal/methods"
	"github.com/sqlspanner/sqlspanner/internal/testsupport/testgraphs"
)

var layouts = slices.Sorted(maps.Keys(testgraphs.Layouts))

func linksOf(t *testing.T, points graph.Points, p methods.Params, given []graph.Link, workers int) []graph.Link {
	t.Helper()
	links, err := methods.Links(context.Background(), methods.PointsJob{Points: points, Params: p, Given: given, Workers: workers, Room: 1 << 32})
	if err != nil {
		t.Fatal(err)
	}
	return links
}

func totalOf(points graph.Points, links []graph.Link) (sum float64) {
	for _, l := range links {
		sum += points.Length(l[0], l[1])
	}
	return sum
}

func TestPointsGetTheEdgesOfAllTheirPairs(t *testing.T) {
	eachSeed(t, 3*len(layouts), func(t *testing.T, seed int) {
		points, stretch := testgraphs.Points(layouts[seed/3], []int{500, 20, 300}[seed%3], seed), []float64{1.5, 1.01, 1.1, 2.5, 20}[seed%5]
		all, _ := points.AllPairs(context.Background(), 1)
		want := keptBy(t, all, methods.Params{Method: methods.Greedy, Stretch: stretch * (1 + 1e-13), Weighted: true}, 1)
		if got := linksOf(t, points, methods.Params{Method: methods.Greedy, Stretch: stretch}, nil, 3); !slices.Equal(got, want) {
			t.Errorf("got %d links, want %d", len(got), len(want))
		}
		want = keptBy(t, all, methods.Params{Method: methods.Best, Stretch: math.Inf(1), Weighted: true}, 1)
		got := linksOf(t, points, methods.Params{Method: methods.Best, Stretch: math.Inf(1)}, nil, 3)
		if len(got) != len(want) || math.Abs(totalOf(points, got)/totalOf(points, want)-1) > 1e-12 {
			t.Errorf("the tree has the length %v, and not %v", totalOf(points, got), totalOf(points, want))
		}
	})
}

func TestBestServesAllPairsOfPointsWithAnyWorkers(t *testing.T) {
	eachSeed(t, len(layouts), func(t *testing.T, seed int) {
		points, p := testgraphs.Points(layouts[seed], 200, seed), methods.Params{Method: methods.Best, Stretch: []float64{1.5, 1.15, 3}[seed%3]}
		given := []graph.Link{{0, 7}, {3, 199}, {5, 6}}[:seed%2*3]
		links := linksOf(t, points, p, given, 3)
		for u, stretches := range testgraphs.Stretches(points, links) {
			if slices.Max(stretches) > p.Stretch*(1+1e-12) {
				t.Fatalf("point %d has the stretch %v", u, slices.Max(stretches))
			}
		}
		if slices.ContainsFunc(given, func(l graph.Link) bool { return !slices.Contains(links, l) }) || !slices.Equal(links, linksOf(t, points, p, given, 1)) {
			t.Error("a given link is missing, or the workers have changed the result")
		}
		if p.Method = methods.Greedy; len(given) == 0 && totalOf(points, links) > totalOf(points, linksOf(t, points, p, nil, 1))*(1+1e-12) {
			t.Error("longer than greedy's")
		}
	})
}

// These layouts take no function that platforms round differently. Grids have ties.
func TestGreedysLinksAreGolden(t *testing.T) {
	t.Parallel()
	for key, want := range map[string]string{
		"uniform 1.1": "6488 deb620f76bbd27f5",
		"uniform 1.5": "2787 f0dbc2e34cedd51c",
		"repeats 1.5": "2321 6091b7835d4414cb",
		"repeats 3":   "1757 4c0582839b4251d5",
		"grid 2":      "2922 fa9f078243b3223f",
		"space 2":     "3092 6353fff397c32901",
	} {
		var layout string
		p := methods.Params{Method: methods.Greedy}
		fmt.Sscan(key, &layout, &p.Stretch)
		links := linksOf(t, testgraphs.Points(layout, 1500, 1), p, nil, 2)
		if got := fmt.Sprintf("%d %.8x", len(links), sha256.Sum256(fmt.Append(nil, links))); got != want {
			t.Errorf("%q: %q,", key, got)
		}
	}
}

func TestPointsKeepToTheBudgetAndTheContext(t *testing.T) {
	points, p := testgraphs.Points("uniform", 2000, 1).At, Params{Method: Greedy, Stretch: 1.001}
	if _, err := Points(context.Background(), points, false, p, 2, 1<<20); !errors.Is(err, graph.ErrBudget) {
		t.Errorf("too many links gave %v", err)
	}
	ended, cancel := context.WithCancel(context.Background())
	cancel()
	if _, err := Points(ended, points, false, p, 2, 1<<30); !errors.Is(err, context.Canceled) {
		t.Errorf("an ended context gave %v", err)
	}
	if _, err := Points(context.Background(), []Point{{0, 0}, {10, 91}}, true, p, 2, 1<<30); err == nil {
		t.Error("a latitude of 91 has passed")
	}
}

func ExamplePoints() {
	cities := []Point{{2.35, 48.86}, {4.84, 45.76}, {5.37, 43.30}}
	links, _ := Points(context.Background(), cities, true, Params{Method: Best, Stretch: 1.1}, 2, 1<<30)
	for _, l := range links {
		fmt.Printf("%d to %d: %.0f km\n", l.Src, l.Dst, l.Length)
	}
	// Output:
	// 0 to 1: 392 km
	// 1 to 2: 277 km
}
