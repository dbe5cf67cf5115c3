package verify

import (
	"context"
	"fmt"
	"math"
	"reflect"
	"slices"
	"testing"

	"github.com/sqlspanner/sqlspanner/internal/graph"
	"github.com/sqlspanner/sqlspanner/internal/testsupport/testgraphs"
)

type ends = [2]graph.Vertex

func someOf(g *graph.Graph, edges []ends) *graph.Graph {
	b := graph.Builder{Directed: g.Directed()}
	for _, e := range edges {
		b.Add([]graph.ID{g.ID(e[0]), g.ID(e[1])}, nil)
	}
	built, _ := b.Build(context.Background(), 1, 1<<40)
	return built
}

// harmOf returns what an outage does to a trip, or nil if it leaves none.
func harmOf(r *Request, kept []ends, outage testgraphs.Outage, trip ends) *Harm {
	g, h := r.Graph, &Harm{Violation: Violation{From: trip[0], To: trip[1]}}
	if h.Length, _ = g.Edge(trip[0], trip[1]); r.Pairs != nil {
		h.Length, _ = outage.Distances(g, testgraphs.EdgesOf(g), trip[0])[trip[1]].Float64()
	} else if !outage.Spares(trip) {
		return nil
	}
	if math.IsInf(h.Length, 1) {
		return nil
	} else if h.Distance, _ = outage.Distances(g, kept, trip[0])[trip[1]].Float64(); math.IsInf(h.Distance, 1) {
		h.Distance = math.NaN()
	}
	return h
}

func differ(a, b *Harm) bool { return a.Exceeds(b) || b.Exceeds(a) }

func TestEachTripIsMeasuredAfterItsWorstFailure(t *testing.T) {
	t.Parallel()
	for seed := range 240 {
		if testing.Short() && seed%11 > 0 {
			continue
		}
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			random, faults := testgraphs.Rand(seed), []int{1, 1, 2, 1, 1, 2, 1, 1, 2, 1, 3}[seed%11]
			g := testgraphs.Brittle([]int{0, 16, 9, 7}[faults], []float64{0, 0.2 + 0.5*random.Float64(), 0.9, 1}[faults], seed)
			kept := slices.DeleteFunc(testgraphs.EdgesOf(g), func(ends) bool { return random.IntN(5) == 0 })
			r := Request{Graph: g, Kept: someOf(g, kept), Stretch: []float64{1, 1.5, 2, 3, 5, 20, math.Inf(1)}[seed%7], EdgeFaults: faults}
			if seed/4%2 == 1 {
				r.EdgeFaults, r.VertexFaults = 0, faults
			}
			trips := testgraphs.EdgesOf(g)
			if faults == 1 && seed%13 < 6 {
				trips = nil
				for v := range graph.Vertex(4) {
					trips = append(trips, ends{v / 2, graph.Vertex(g.Order()) - 1 - v})
				}
				r.Pairs = someOf(g, trips)
			}
			var worst *Harm
			var want []*Harm
			for _, trip := range trips {
				var own *Harm
				for outage := range testgraphs.Outages(g, faults, r.VertexFaults) {
					if r.Pairs == nil && slices.Contains(kept, trip) {
						break
					} else if h := harmOf(&r, kept, outage, trip); h.Exceeds(own) {
						own = h
					}
				}
				if own.cutsOff() || own.Stretch()/(1+tolerance) > r.Stretch {
					want = append(want, own)
				}
				if own.Exceeds(worst) {
					worst = own
				}
			}
			slices.SortFunc(want, func(a, b *Harm) int {
				return slices.Compare([]graph.Vertex{a.From, a.To}, []graph.Vertex{b.From, b.To})
			})
			report, _, err := r.Run(context.Background(), 2)
			if err != nil || report.Violations != len(want) || report.OK != (want == nil) || differ(report.Worst, worst) {
				t.Fatalf("got %d violations and %+v, want %d and %+v; %v", report.Violations, report.Worst, len(want), worst, err)
			} else if (report.MaxStretch == nil) != math.IsInf(worst.Stretch(), 1) || report.MaxStretch != nil && math.Abs(*report.MaxStretch/worst.Stretch()-1) > 1e-9 {
				t.Errorf("the stretch is not %v", worst.Stretch())
			}
			if named := report.Worst; named != nil && differ(named, harmOf(&r, kept, testgraphs.Outage(named.Failure), ends{named.From, named.To})) {
				t.Errorf("%+v does other harm", named)
			}
			r.List = true
			_, list, _ := r.Run(context.Background(), 2)
			if !slices.EqualFunc(list, want, func(v Violation, h *Harm) bool {
				return v.From == h.From && v.To == h.To && !differ(&Harm{Violation: v}, h)
			}) {
				t.Errorf("got the violations %v", list)
			}
		})
	}
}

// The dropped edge has three long ways round, but at one place they all pass one vertex, and at another two edges.
func TestAPlantedWeaknessIsFoundAndNamed(t *testing.T) {
	const steps, narrow, waist = 300, 77, 191
	var edges testgraphs.Edges
	at := func(step, lane int) int {
		if step == 0 || step == steps || step == waist {
			lane = 0
		}
		return 3*step + lane
	}
	for step := range steps {
		for lane := range 3 {
			if edges.Add(at(step, lane), at(step, (lane+1)%3)); step != narrow || lane < 2 {
				edges.Add(at(step, lane), at(step+1, lane))
			}
		}
	}
	kept := edges.Graph()
	edges.Add(0, at(steps, 0))
	g := edges.Graph()
	find := func(step, lane int) graph.Vertex { return g.Find(graph.IntID(int64(at(step, lane)))) }
	for _, c := range []struct {
		edges, vertices int
		want            *testgraphs.Outage
	}{
		{1, 0, nil},
		{0, 1, &testgraphs.Outage{Vertices: []graph.Vertex{find(waist, 0)}}},
		{2, 0, &testgraphs.Outage{Edges: []ends{{find(narrow, 0), find(narrow+1, 0)}, {find(narrow, 1), find(narrow+1, 1)}}}},
	} {
		report, _, err := Request{Graph: g, Kept: kept, Stretch: steps + 2, EdgeFaults: c.edges, VertexFaults: c.vertices}.Run(context.Background(), 2)
		if err != nil || report.OK != (c.want == nil) {
			t.Fatalf("%+v: %+v, %v", c, report, err)
		} else if worst := report.Worst; c.want != nil && (!worst.cutsOff() || !reflect.DeepEqual(testgraphs.Outage(worst.Failure), *c.want)) {
			t.Errorf("%+v: %+v", c, worst)
		}
	}
}

func TestTheWorstOfEqualFailuresDoesNotDependOnTheWorkers(t *testing.T) {
	g, random := testgraphs.Grid(120).Graph(), testgraphs.Rand(1)
	r := Request{Graph: g, Kept: someOf(g, slices.DeleteFunc(testgraphs.EdgesOf(g), func(ends) bool { return random.IntN(200) == 0 })), Stretch: 3, EdgeFaults: 1}
	one, _, _ := r.Run(context.Background(), 1)
	if many, _, _ := r.Run(context.Background(), 5); one.Worst == nil || fmt.Sprint(one.Worst, one.Violations) != fmt.Sprint(many.Worst, many.Violations) {
		t.Errorf("%+v and %+v", one.Worst, many.Worst)
	}
}

// The path is so long that its bottlenecks are found in one pass.
func TestOnlyTheFailuresThatTheGraphSurvivesHarmAPair(t *testing.T) {
	for seed := range 12 {
		g := testgraphs.Loops(120, seed).Graph()
		trip, all := ends{g.Find(graph.IntID(0)), g.Find(graph.IntID(120))}, testgraphs.EdgesOf(g)
		lost := g.Find(graph.IntID(int64(seed*10 + 121)))
		for id := int64(121); lost == graph.None; id++ {
			lost = g.Find(graph.IntID(id + int64(seed*5)))
		}
		kept := slices.DeleteFunc(all, func(e ends) bool { return e[0] == lost || e[1] == lost })
		r := Request{Graph: g, Kept: someOf(g, kept), Pairs: someOf(g, []ends{trip}), Stretch: 1.01, EdgeFaults: 1 - seed/6, VertexFaults: seed / 6}
		var worst *Harm
		for outage := range testgraphs.Outages(g, 1, r.VertexFaults) {
			if h := harmOf(&r, kept, outage, trip); h.Exceeds(worst) {
				worst = h
			}
		}
		if report, _, err := r.Run(context.Background(), 1); err != nil || differ(report.Worst, worst) {
			t.Errorf("%d: got %+v, want %+v; %v", seed, report.Worst, worst, err)
		}
	}
}

// Some vertices have so many edges that they get anchors, and the network is so sparse that it gets landmarks.
func TestShortcutsChangeNoVerdict(t *testing.T) {
	t.Parallel()
	for seed := range 8 {
		if testing.Short() && seed > 0 {
			break
		}
		random, n := testgraphs.Rand(seed), 200
		edges := testgraphs.Random(n, 0.4, seed).Weigh(func(_, _ int64) float64 { return float64(1 + random.IntN(30)) })
		if seed%2 == 1 {
			edges = edges.Orient(seed)
		}
		g := edges.Graph()
		kept := slices.DeleteFunc(testgraphs.EdgesOf(g), func(e ends) bool {
			length, _ := g.Edge(e[0], e[1])
			return length > float64(3+2*(seed%2))
		})
		r := Request{Graph: g, Kept: someOf(g, kept), Stretch: []float64{1.5, 3}[seed/4], EdgeFaults: 1 - seed/2%2, VertexFaults: seed / 2 % 2, List: true}
		worst := worstDistances(g, kept, r.VertexFaults > 0)
		var want []Violation
		for _, e := range testgraphs.EdgesOf(g) {
			if length, _ := g.Edge(e[0], e[1]); worst[e[0]][e[1]] > r.Stretch*length && !slices.Contains(kept, e) {
				want = append(want, Violation{e[0], e[1], length, worst[e[0]][e[1]]})
			}
		}
		_, got, err := r.Run(context.Background(), 2)
		for i := range got {
			if math.IsNaN(got[i].Distance) {
				got[i].Distance = math.Inf(1)
			}
		}
		if err != nil || !slices.Equal(got, want) {
			t.Errorf("%d: got %d violations, want %d; %v", seed, len(got), len(want), err)
		}
	}
}

// worstDistances has those of all pairs after their worst single failure, by Bellman and Ford's rule. Only one in a tree of shortest paths matters.
func worstDistances(g *graph.Graph, kept []ends, ofVertices bool) (worst [][]float64) {
	lists, lengths := make([][]graph.Vertex, g.Order()), make([][]float64, g.Order())
	for _, e := range kept {
		length, _ := g.Edge(e[0], e[1])
		for end := 0; end == 0 || end == 1 && !g.Directed(); end++ {
			lists[e[end]], lengths[e[end]] = append(lists[e[end]], e[1-end]), append(lengths[e[end]], length)
		}
	}
	// The link from one vertex to another fails, or all the links that leave that.
	from := func(source, tail, head graph.Vertex) ([]float64, []graph.Vertex) {
		distances, parents := slices.Repeat([]float64{math.Inf(1)}, g.Order()), make([]graph.Vertex, g.Order())
		distances[source] = 0
		for open := []graph.Vertex{source}; len(open) > 0; open = open[1:] {
			u := open[0]
			for i, v := range lists[u] {
				if sum := distances[u] + lengths[u][i]; sum < distances[v] && !(ofVertices && u == head || !ofVertices && u == tail && v == head) {
					distances[v], parents[v], open = sum, u, append(open, v)
				}
			}
		}
		return distances, parents
	}
	for source := range graph.Vertex(g.Order()) {
		own, parents := from(source, graph.None, graph.None)
		for v := range graph.Vertex(g.Order()) {
			if v != source && (!ofVertices || slices.Contains(parents, v)) {
				after, _ := from(source, parents[v], v)
				for w := range own {
					own[w] = max(own[w], after[w])
				}
			}
		}
		worst = append(worst, own)
	}
	return worst
}
