package paths

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"sync"
	"testing"

	"github.com/sqlspanner/sqlspanner/internal/graph"
	"github.com/sqlspanner/sqlspanner/internal/testsupport/testgraphs"
)

func never() error { return nil }

// weigh gives no weights, or ones with ties, zeros, rounding or extremes.
func weigh(edges testgraphs.Edges, kind int) *graph.Graph {
	r := testgraphs.Rand(kind)
	kinds := []func() float64{
		nil,
		r.Float64,
		func() float64 { return float64(r.IntN(4)) },
		func() float64 { return float64(1+r.IntN(6)) / 10 },
		func() float64 { return math.Exp(20 * r.NormFloat64()) },
		func() float64 { return []float64{0, 5e-324, 1, 1e308, 1.7e308}[r.IntN(5)] },
	}
	if next := kinds[kind%len(kinds)]; next != nil {
		edges = edges.Weigh(func(_, _ int64) float64 { return next() })
	}
	return edges.Graph()
}

// sample is a graph with a third of its edges dropped.
type sample struct{ g, kept *graph.Graph }

func sampleOf(g *graph.Graph) sample {
	set, _ := g.Subset(context.Background(), 1, func(_ int, list []vertex, u vertex) []vertex {
		for _, v := range g.List(u) {
			if (u < v || g.Directed()) && (7*u+13*v+u*v/5)%3 > 0 {
				list = append(list, v)
			}
		}
		return list
	})
	kept, _ := set.Graph(context.Background(), 1)
	return sample{g, kept}
}

// from finds distances by Bellman and Ford's method, and routes by growing them an edge at a time, in ID order.
func (s sample) from(source vertex) ([]float64, [][]vertex) {
	distances := slices.Repeat([]float64{math.NaN()}, s.g.Order())
	distances[source] = 0
	for changed := true; changed; {
		changed = false
		for u, v := range s.kept.Arcs(0, math.MaxInt) {
			length, _ := s.g.Edge(u, v)
			if sum := distances[u] + length; !math.IsNaN(sum) && !(sum >= distances[v]) {
				distances[v], changed = sum, true
			}
		}
	}
	routes := make([][]vertex, s.g.Order())
	routes[source] = []vertex{source}
	for queue := []vertex{source}; len(queue) > 0; queue = queue[1:] {
		for _, v := range s.kept.List(queue[0]) {
			if length, _ := s.g.Edge(queue[0], v); routes[v] == nil && distances[queue[0]]+length == distances[v] {
				routes[v], queue = append(slices.Clone(routes[queue[0]]), v), append(queue, v)
			}
		}
	}
	return distances, routes
}

type query struct {
	u, v     vertex
	distance float64
	route    []vertex
}

// queries returns those from some sources to some targets, by source.
func (s sample) queries(sources, targets int) (all []query) {
	n := s.g.Order()
	for u := 0; u < n; u += n/sources + 1 {
		distances, routes := s.from(vertex(u))
		for v := 0; v < n; v += n/targets + 1 {
			all = append(all, query{vertex(u), vertex(v), distances[v], routes[v]})
		}
	}
	return all
}

func (q query) check(t *testing.T, distance float64, route []vertex) {
	t.Helper()
	if distance != q.distance && !(math.IsNaN(distance) && math.IsNaN(q.distance)) || !slices.Equal(route, q.route) {
		t.Errorf("from %d to %d: got %v along %v, want %v along %v", q.u, q.v, distance, route, q.distance, q.route)
	}
}

func (s sample) network(t *testing.T, bytes int64) *Network {
	n, err := New(context.Background(), s.g, s.kept, PlanFor(s.g, 2, bytes), 2)
	if err != nil {
		t.Fatal(err)
	}
	return n
}

func ask(t *testing.T, n *Network, queries []query) {
	err := n.Use(never, func(f *Finder) {
		for i, q := range queries {
			if i%2 == 0 {
				q.check(t, f.Distance(q.u, q.v), q.route)
			} else {
				q.check(t, q.distance, f.Route(q.u, q.v))
			}
		}
	})
	if err != nil {
		t.Error(err)
	}
}

func shuffled(queries []query, seed int) []query {
	queries = slices.Clone(queries)
	testgraphs.Rand(seed).Shuffle(len(queries), func(i, j int) { queries[i], queries[j] = queries[j], queries[i] })
	return queries
}

func eachSample(t *testing.T, graphs map[string]testgraphs.Edges, test func(*testing.T, sample)) {
	t.Parallel()
	for name, edges := range graphs {
		for kind := range 12 {
			if kind == 6 {
				edges = edges.Orient(1)
			}
			if testing.Short() && kind%5 != 0 {
				continue
			}
			g := weigh(edges, kind)
			t.Run(fmt.Sprint(name, kind), func(t *testing.T) { test(t, sampleOf(g)) })
		}
	}
}

func TestEveryOrderOfRowsGivesTheSameAnswers(t *testing.T) {
	eachSample(t, testgraphs.Zoo(1), func(t *testing.T, s sample) {
		bySource := s.queries(12, 30)
		byTarget := slices.SortedStableFunc(slices.Values(bySource), func(a, b query) int { return int(a.v - b.v) })
		for _, bytes := range []int64{0, 170 * int64(s.g.Order()), 1 << 30} {
			for _, queries := range [][]query{bySource, byTarget, shuffled(bySource, 1)} {
				ask(t, s.network(t, bytes), queries)
			}
		}
	})
}

func TestRingsGiveWayToTheHeap(t *testing.T) {
	eachSample(t, testgraphs.Zoo(3), func(t *testing.T, s sample) {
		for _, perRing := range []float64{0, 1e-3, 1e3, 1e300} {
			n := s.network(t, 1<<30)
			n.perRing = perRing
			ask(t, n, s.queries(4, 30))
			n = s.network(t, 1<<30)
			n.perRing, n.full = perRing, 1
			ask(t, n, s.queries(4, 30))
		}
	})
}

func TestLandmarksLeadToTheSameAnswers(t *testing.T) {
	graphs := map[string]testgraphs.Edges{"grid": testgraphs.Grid(14), "band": testgraphs.Band(150, 5), "parts": testgraphs.Zoo(1)["disconnected"]}
	eachSample(t, graphs, func(t *testing.T, s sample) {
		err := s.network(t, 0).Use(never, func(f *Finder) {
			marks := newLandmarks(f, vertex(s.g.Order()/2), s.g.Directed())
			for _, q := range s.queries(8, 40) {
				distance, route := marks.lead(&f.search, q.u, q.v), []vertex(nil)
				if !math.IsNaN(distance) {
					route = f.route(q.u, q.v, func(v vertex) float64 { return f.corridor.labels[v] }, nil)
				}
				q.check(t, distance, route)
			}
		})
		if err != nil {
			t.Error(err)
		}
	})
}

func TestAMapGetsLandmarksWhileGoroutinesShareIt(t *testing.T) {
	s := sampleOf(testgraphs.Nearest(20_000, 1).Graph())
	n, queries := s.network(t, int64(finderPerVertex+landmarksPerVertex)*int64(s.g.Order())), s.queries(12, 12)
	var group sync.WaitGroup
	for seed := range 3 {
		group.Add(1)
		go func() {
			defer group.Done()
			ask(t, n, shuffled(queries, seed))
		}()
	}
	if group.Wait(); n.guide.led.searches == 0 {
		t.Error("no search has used landmarks")
	}
}

func TestProbesGiveTheSameAnswers(t *testing.T) {
	eachSample(t, testgraphs.Zoo(2), func(t *testing.T, s sample) {
		keeps := func(u, v vertex) bool { return s.kept.Adjacency(u, v) >= 0 }
		for _, q := range s.queries(3, 4) {
			p := NewProbed(s.g, s.g.Weighted(), keeps, func(int64) error { return nil })
			distance, _ := p.Find(q.u, q.v, false)
			_, route := p.Find(q.u, q.v, true)
			q.check(t, distance, route)
		}
	})
}

func TestAnInterruptedFinderCanBeUsedAgain(t *testing.T) {
	s, stop := sampleOf(testgraphs.Nearest(60_000, 1).Graph()), errors.New("stop")
	n, queries := s.network(t, 1<<30), s.queries(2, 50)
	for patience := range 4 {
		interrupted := func() error {
			if patience--; patience < 0 {
				return stop
			}
			return nil
		}
		err := n.Use(interrupted, func(f *Finder) {
			for u := range vertex(s.g.Order()) {
				f.Distance(u, queries[u%50].v)
			}
		})
		if err != stop {
			t.Fatalf("got %v", err)
		}
		ask(t, n, queries)
	}
}
