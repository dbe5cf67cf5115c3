package kernel

import (
	"context"
	"math"
	"slices"
	"testing"

	"github.com/sqlspanner/sqlspanner/internal/testsupport/testgraphs"
	"github.com/sqlspanner/sqlspanner/lca/internal/kernel/work"
)

// sample is a small graph with whole lengths, of which some are 0, or with none.
func sample(m *work.Meter, seed int) *Graph {
	r, rows := testgraphs.Rand(seed), testgraphs.Random(24, 0.2, seed)
	if seed%2 == 1 {
		rows = rows.Orient(seed)
	}
	source := rows.Weigh(func(_, _ int64) float64 { return float64(r.IntN(6)) }).Graph()
	if seed/4%2 == 0 {
		return NewGraph(m, source, HubsFirst(source), seed/2%2 == 0, AsListed)
	}
	return NewGraph(m, source, ByClusters(m, source), seed/2%2 == 0, ByPosition)
}

// bellmanFord returns the distances from a root along a way, by the edges that pass a test.
func bellmanFord(g *Graph, root vertex, way int, takes func(Edge) bool) []float64 {
	distances := slices.Repeat([]float64{infinity}, len(g.Vertices))
	distances[root] = 0
	for range distances {
		for e, ends := range g.Ends {
			for end, from := range ends {
				if takes(Edge(e)) && (end == way || !g.Directed) {
					distances[ends[1-end]] = min(distances[ends[1-end]], distances[from]+g.Length(Edge(e)))
				}
			}
		}
	}
	return distances
}

func TestEveryEdgeHasOneNumber(t *testing.T) {
	m := work.New(t.Context(), 2)
	for seed := range 16 {
		g := sample(m, seed)
		source, all := g.Source[Forwards], g.NoEdges()
		for u := range vertex(source.Order()) {
			for v := range vertex(source.Order()) {
				length, isEdge := source.Edge(u, v)
				if e := g.FromSource(u, v); isEdge != (e != NoEdge) || isEdge && g.Lengths != nil && g.Lengths[e] != length {
					t.Fatalf("seed %d: (%d, %d) has the number %d", seed, u, v, e)
				} else if isEdge {
					all.Add(e)
				}
			}
		}
		if all.Count() != source.Size() || !slices.Equal(g.Import(m, g.Export(m, all)), all) || !slices.Equal(g.Common(m, source), all) {
			t.Fatalf("seed %d: %d numbers for %d edges", seed, all.Count(), source.Size())
		}
	}
}

func TestSearchesOfAChangingSubgraphKeepOffWhatIsBarred(t *testing.T) {
	m := work.New(t.Context(), 2)
	for seed := range 120 {
		g, r := sample(m, seed), testgraphs.Rand(seed)
		h, n := NewSubgraph(m, g, g.NoEdges()), len(g.Vertices)
		var s Searches
		s.Init(m, h, 2, 3)
		tree := NewTree(NewArcs(m, g), m.NewCounter())
		for round := range 12 {
			for range 20 {
				if e := Edge(r.IntN(len(g.Ends))); !h.Kept.Has(e) {
					h.Add(e)
				} else if r.IntN(4) == 0 {
					h.Remove(e)
				}
			}
			root, way, without := vertex(r.IntN(n)), r.IntN(2), Edge(r.IntN(len(g.Ends)))
			var edges []Edge
			var vertices []vertex
			s.Begin(without, math.MaxInt)
			tree.BarOnly(without)
			for range round % 4 {
				edges, vertices = append(edges, Edge(r.IntN(len(g.Ends)))), append(vertices, (root+1+vertex(r.IntN(n-1)))%vertex(n))
				s.From(root, way).To(root, Within(0), 1)
				s.Bar(edges[len(edges)-1:], vertices[len(vertices)-1:])
				tree.Bar(edges, vertices)
			}
			isOpen := func(e Edge) bool {
				return e != without && !slices.Contains(edges, e) && !slices.Contains(vertices, g.Ends[e][0]) && !slices.Contains(vertices, g.Ends[e][1])
			}
			inGraph, inSubgraph := bellmanFord(g, root, way, isOpen), bellmanFord(g, root, way, func(e Edge) bool { return isOpen(e) && h.Kept.Has(e) })
			tree.Start(root, way)
			for v := range vertex(n) {
				if got := tree.Distance(v); got != inGraph[v] {
					t.Fatalf("seed %d: to %d it is %v, want %v", seed, v, got, inGraph[v])
				} else if slices.Contains(vertices, v) {
					continue
				}
				search, limit, sum := s.From(root, way), float64(r.IntN(12)), 0.0
				got := search.To(v, ShortestWithin(limit), n-int(v))
				if (got >= 0) != (inSubgraph[v] <= limit) {
					t.Fatalf("seed %d: within %v of %d, found %v to %d, which is at %v", seed, limit, root, got, v, inSubgraph[v])
				} else if got < 0 {
					continue
				}
				path := search.AppendPath(nil)
				for _, e := range path {
					sum += g.Length(e)
				}
				if along := bellmanFord(g, root, way, func(e Edge) bool { return isOpen(e) && slices.Contains(path, e) }); got != inSubgraph[v] || sum != got || along[v] != got {
					t.Fatalf("seed %d: from %d to %d, found %v along %v, want %v", seed, root, v, got, path, inSubgraph[v])
				}
			}
		}
	}
}

func TestLinksThatWaitAtAHubAllArrive(t *testing.T) {
	m, source := work.New(t.Context(), 1), testgraphs.Shape("star", "uniform", false, 3*longShift, 1).Graph()
	g := NewGraph(m, source, HubsFirst(source), true, ByPosition)
	h := NewSubgraph(m, g, g.NoEdges())
	for e := range g.Ends {
		h.AddSoon(Edge(e))
	}
	if h.Flush(); !slices.Equal(h.Along[Forwards].Links[0], NewSubgraph(m, g, h.Kept).Along[Forwards].Links[0]) {
		t.Error("the hub's list is not that of a new subgraph")
	}
}

func TestALongSearchNoticesItsAllowanceAndAnInterrupt(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	_, err := work.Run(ctx, 1, func(m *work.Meter) float64 {
		source := testgraphs.Grid(200).Graph()
		g := NewGraph(m, source, ByClusters(m, source), false, ByPosition)
		var s Searches
		s.Init(m, NewSubgraph(m, g, g.Common(m, source)), 1, 1)
		across := func(steps int) float64 {
			s.Begin(NoEdge, steps)
			return s.From(0, Forwards).To(200*200-1, Within(400), 1)
		}
		if short, long := across(1000), across(math.MaxInt); short != -1 || long != 398 || m.Spent() != s.Steps {
			t.Errorf("got %v and %v", short, long)
		}
		cancel()
		return across(math.MaxInt)
	})
	if err != context.Canceled {
		t.Errorf("got %v", err)
	}
}
