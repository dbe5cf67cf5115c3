package verify_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"sync/atomic"
	"testing"

	"github.com/sqlspanner/sqlspanner/internal/graph"
	"github.com/sqlspanner/sqlspanner/internal/testsupport/testgraphs"
	"github.com/sqlspanner/sqlspanner/internal/verify"
)

func oneOf(values ...float64) func(*rand.Rand) float64 {
	return func(r *rand.Rand) float64 { return values[r.IntN(len(values))] }
}

var lengths = map[string]func(*rand.Rand) float64{
	"hops":      nil,
	"uniform":   func(r *rand.Rand) float64 { return 1 + 99*r.Float64() },
	"wide":      func(r *rand.Rand) float64 { return math.Ldexp(1+r.Float64(), r.IntN(400)-200) },
	"subnormal": func(r *rand.Rand) float64 { return float64(1+r.IntN(9)) * math.SmallestNonzeroFloat64 },
	"equal":     oneOf(0.1),
	"ties":      oneOf(1, 2, 3),
	"zeros":     oneOf(0, 1, 1, 2, 5),
	"only zero": oneOf(0),
	"far apart": oneOf(1e-150, 3e-150, 1, 1e150),
	"overflow":  oneOf(0x1p1021, 0x1p1022, 0x1p1023, 0x3p1022),
}

// shapes adds to the zoo some graphs that are mostly trees, and one whose lists take several runs.
func shapes(seed int) map[string]testgraphs.Edges {
	all, r := testgraphs.Zoo(seed), testgraphs.Rand(seed)
	var bushes testgraphs.Edges
	for v := 1; v < 80; v++ {
		bushes.Add(v, max(v-1-r.IntN(6), 0))
		if r.IntN(6) == 0 {
			bushes.Add(v, r.IntN(v))
		}
	}
	all["bushes"], all["leafy"], all["large clique"] = bushes, testgraphs.LeafyClique(8, 5), testgraphs.Band(45, 45)
	return all
}

func weigh(e testgraphs.Edges, r *rand.Rand, length func(*rand.Rand) float64) testgraphs.Edges {
	if length == nil {
		return e
	}
	return e.Weigh(func(_, _ int64) float64 { return length(r) })
}

// sample returns a share of the rows, without their weights.
func sample(e testgraphs.Edges, r *rand.Rand, share float64) testgraphs.Edges {
	kept := testgraphs.Edges{Directed: e.Directed}
	for i, u := range e.Src {
		if r.Float64() < share {
			kept.Add(int(u), int(e.Dst[i]))
		}
	}
	return kept
}

// plainReport is Spanner by the algorithm of Floyd and Warshall.
func plainReport(g, kept *graph.Graph, ownWeights bool, limit float64) verify.Report {
	// A stretch is the same in any unit, and in this one no sum overflows.
	length := func(g *graph.Graph, u, v graph.Vertex) float64 {
		weight, _ := g.Edge(u, v)
		if weight > 1e300 {
			return weight / 1024
		}
		return weight
	}
	report := verify.Report{Vertices: g.Order(), Edges: g.Size(), Kept: kept.Size(), Directed: g.Directed()}
	distance := make([][]float64, g.Order())
	for v := range distance {
		distance[v] = slices.Repeat([]float64{math.Inf(1)}, g.Order())
	}
	for from, to := range kept.Arcs(0, 2*kept.Size()) {
		u, v := g.Find(kept.ID(from)), g.Find(kept.ID(to))
		if u != graph.None && v != graph.None && g.Adjacency(u, v) >= 0 {
			distance[u][v] = length(g, u, v)
			if own := length(kept, from, to); ownWeights {
				distance[u][v] = max(distance[u][v], own)
			}
		} else if from < to || g.Directed() {
			report.ForeignEdges++
		}
	}
	for via, onward := range distance {
		for _, row := range distance {
			for v, rest := range onward {
				if d := row[via] + rest; d < row[v] {
					row[v] = d
				}
			}
		}
	}
	var most, sum float64
	for u, v := range g.Arcs(0, 2*g.Size()) {
		if u < v || g.Directed() {
			stretch := 1.0
			if weight := length(g, u, v); weight != distance[u][v] {
				stretch = distance[u][v] / weight
			}
			most, sum = max(most, stretch), sum+stretch
			if stretch > limit*(1+1e-12) {
				report.Violations++
			}
		}
	}
	if mean := sum / float64(g.Size()); !math.IsInf(mean, 0) {
		report.MaxStretch, report.MeanStretch = &most, &mean
	}
	report.OK = report.Violations+report.ForeignEdges == 0
	return report
}

func measure(t *testing.T, g, kept *graph.Graph, ownWeights bool, limit float64, workers int) verify.Report {
	t.Helper()
	report, err := verify.Spanner(context.Background(), g, kept, ownWeights, limit, workers)
	if err != nil {
		t.Fatal(err)
	}
	return report
}

// rounded splits a report into its exact part, and the maximum and the mean, which are -1 if absent. It leaves out the totals.
func rounded(r verify.Report) (exact verify.Report, most, mean float64) {
	most, mean = -1, -1
	if r.MaxStretch != nil {
		most, mean = *r.MaxStretch, *r.MeanStretch
	}
	r.MaxStretch, r.MeanStretch, r.Length, r.KeptLength = nil, nil, nil, nil
	return r, most, mean
}

func compare(t *testing.T, name string, g, kept *graph.Graph, ownWeights bool, limit float64) {
	t.Helper()
	near := func(a, b float64) bool { return math.Abs(a-b) <= 1e-13*math.Abs(b) }
	got, gotMax, gotMean := rounded(measure(t, g, kept, ownWeights, limit, 2))
	want, wantMax, wantMean := rounded(plainReport(g, kept, ownWeights, limit))
	if got != want || !near(gotMax, wantMax) || !near(gotMean, wantMean) {
		t.Errorf("%s:\n got %+v, max %v, mean %v\nwant %+v, max %v, mean %v", name, got, gotMax, gotMean, want, wantMax, wantMean)
	}
}

func TestReportsAreThoseOfAllShortestPaths(t *testing.T) {
	for kind, length := range lengths {
		for seed, share := range []float64{1, 0.9, 0.6, 0.3, 0.1, 0} {
			if testing.Short() && share != 0.6 {
				continue
			}
			for shape, edges := range shapes(seed) {
				for _, e := range []testgraphs.Edges{edges, edges.Orient(seed)} {
					r := testgraphs.Rand(seed + len(e.Src))
					g, kept := weigh(e, r, length).Graph(), sample(e, r, share)
					// Foreign edges: between vertices that the graph may have, and to ones that it lacks.
					for range r.IntN(3) {
						kept.Add(r.IntN(100)-5, 200*r.IntN(2)+r.IntN(30))
					}
					ownWeights := length != nil && len(kept.Src) > 0 && r.IntN(2) == 0
					name := fmt.Sprintf("%s, %s, share %v, own weights %v", shape, kind, share, ownWeights)
					compare(t, name, g, weigh(kept, r, length).Graph(), ownWeights, oneOf(1, 1.5, 2, 3)(r))
				}
			}
		}
	}
}

// A spanning tree keeps every stretch finite, so that the mean shows any wrong distance.
func TestTreesWithAFewMoreEdges(t *testing.T) {
	for kind, length := range lengths {
		for seed := range 40 {
			r, n := testgraphs.Rand(seed), 60
			kept := testgraphs.Edges{Directed: seed%2 == 1}
			for v := 1; v < n; v++ {
				parent := max(v-1-r.IntN(1+seed), 0)
				kept.Add(v, parent)
				kept.Add(parent, v)
			}
			for range r.IntN(1 + seed) {
				kept.Add(r.IntN(n), r.IntN(n))
			}
			e := testgraphs.Random(n, 0.1, seed).Orient(seed)
			e = testgraphs.Edges{Src: append(e.Src, kept.Src...), Dst: append(e.Dst, kept.Dst...), Directed: kept.Directed}
			g := weigh(e.Renumber(n, seed), r, length).Graph()
			compare(t, fmt.Sprintf("%s, seed %d", kind, seed), g, kept.Renumber(n, seed).Graph(), false, 2)
		}
	}
}

// The way round a ring is at times the shortest, and at times the only one.
func TestRingsOfArcs(t *testing.T) {
	for kind, length := range lengths {
		for seed, share := range map[int]float64{2: 0.85, 4: 0.98, 6: 1} {
			if testing.Short() && (seed != 2 || kind != "wide") || kind == "overflow" {
				continue
			}
			r, e := testgraphs.Rand(seed), testgraphs.Rings(240, seed)
			compare(t, fmt.Sprintf("%s, seed %d", kind, seed), weigh(e, r, length).Graph(), sample(e, r, share).Graph(), false, 2)
		}
	}
}

func TestAGraphWithoutEdgesHasStretchOne(t *testing.T) {
	empty := testgraphs.Edges{}.Graph()
	if report, most, mean := rounded(measure(t, empty, empty, false, 1, 2)); !report.OK || most != 1 || mean != 1 {
		t.Errorf("got %+v, max %v, mean %v", report, most, mean)
	}
}

// The tree has too many ends of edges for one task.
func TestALargeTreeIsSharedOut(t *testing.T) {
	const n = 600
	var kept testgraphs.Edges
	for v := 1; v < n; v++ {
		kept.Add(0, v)
	}
	kept.Add(1, 2)
	report, most, mean := rounded(measure(t, testgraphs.Band(n, n).Graph(), kept.Graph(), false, 1, 2))
	if m := n * (n - 1) / 2; report.Violations != m-n || most != 2 || mean != float64(2*m-n)/float64(m) {
		t.Errorf("got %+v, max %v, mean %v", report, most, mean)
	}
}

func TestWorkersDoNotChangeABit(t *testing.T) {
	edges := testgraphs.Random(700, 0.05, 1)
	for _, e := range []testgraphs.Edges{edges, edges.Orient(1)} {
		r := testgraphs.Rand(1)
		g, kept := weigh(e, r, lengths["uniform"]).Graph(), sample(e, r, 0.6).Graph()
		want := measure(t, g, kept, false, 3, 1)
		for _, workers := range []int{0, 2, 7} {
			if got := measure(t, g, kept, false, 3, workers); want.MeanStretch == nil || !reflect.DeepEqual(got, want) {
				t.Errorf("%d workers: got %+v, want %+v", workers, got, want)
			}
		}
	}
}

// endsAtLook is a context that ends once it has been asked so many times.
type endsAtLook struct {
	context.Context
	left atomic.Int64
}

func (c *endsAtLook) Err() error {
	if c.left.Add(-1) < 0 {
		return context.Canceled
	}
	return nil
}

// Around a ring, a chord takes thousands of steps. There are far fewer tasks than looks, so the searches themselves must look.
func TestAnInterruptEndsACheck(t *testing.T) {
	const n, workers = 100_000, 2
	e := testgraphs.Band(n, 2)
	e.Add(0, n-1)
	kept := e.Graph()
	for v := range n / 2 {
		e.Add(v, v+n/2)
	}
	g := e.Graph()
	for _, looks := range []int64{0, 1500} {
		ctx := &endsAtLook{Context: t.Context()}
		ctx.left.Store(looks)
		if _, err := verify.Spanner(ctx, g, kept, false, 3, workers); !errors.Is(err, context.Canceled) || ctx.left.Load() < -2*workers {
			t.Errorf("got %v, %d looks after the interrupt", err, -ctx.left.Load())
		}
	}
}
