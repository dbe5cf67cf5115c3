package paths

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/sqlspanner/sqlspanner/internal/graph"
	"github.com/sqlspanner/sqlspanner/internal/helpers/queue"
	"github.com/sqlspanner/sqlspanner/internal/testsupport/testgraphs"
)

// dijkstra returns the distances from a source, or NaN.
func (s sample) dijkstra(source vertex) []float64 {
	distances := slices.Repeat([]float64{math.NaN()}, s.g.Order())
	var pending queue.Min[vertex]
	for pending.Push(0, source); len(pending) > 0; {
		if distance, u := pending.Pop(); math.IsNaN(distances[u]) {
			distances[u] = distance
			for _, v := range s.kept.List(u) {
				length, _ := s.g.Edge(u, v)
				pending.Push(distance+length, v)
			}
		}
	}
	return distances
}

func same(a, b float64) bool { return a == b || math.IsNaN(a) && math.IsNaN(b) }

// roundedLengths make paths that only rounding tells apart.
var roundedLengths = map[string]func(*rand.Rand) float64{
	"tenths":         func(r *rand.Rand) float64 { return float64(r.IntN(7)) / 10 },
	"zero or a half": func(r *rand.Rand) float64 { return float64(r.IntN(2)) / 2 },
	"zero or 0.1":    func(r *rand.Rand) float64 { return float64(r.IntN(2)) / 10 },
	"last bits":      func(r *rand.Rand) float64 { return []float64{1, 1, 0x1p-53, 0x1.8p-53, 0x1p-52, 0x3p-52}[r.IntN(6)] },
	"vast":           func(r *rand.Rand) float64 { return math.Exp(20 * r.NormFloat64()) },
}

func TestTheIndexGivesDijkstrasSums(t *testing.T) {
	t.Parallel()
	kinds := maps.Clone(roundedLengths)
	maps.Copy(kinds, testgraphs.Lengths)
	families := maps.Clone(testgraphs.Families)
	families["long chains"] = func(m int, r *rand.Rand) testgraphs.Edges {
		e := testgraphs.Band(m, 1)
		for range 1 + r.IntN(8) {
			e.Add(r.IntN(m), r.IntN(m))
		}
		return e
	}
	delete(families, "communities") // has no small graphs
	for _, family := range slices.Sorted(maps.Keys(families)) {
		for seed, kind := range slices.Sorted(maps.Keys(kinds)) {
			if testing.Short() && (seed+len(family))%4 > 0 {
				continue
			}
			r := testgraphs.Rand(seed)
			edges := families[family](240, r)
			arcs, mostlyBoth := edges, edges
			arcs.Directed, mostlyBoth.Directed = true, true
			for i, u := range edges.Src {
				if r.IntN(20) > 0 {
					mostlyBoth.Add(int(edges.Dst[i]), int(u))
				}
			}
			for i, e := range []testgraphs.Edges{edges, arcs, mostlyBoth} {
				g := e.Weigh(func(_, _ int64) float64 { return kinds[kind](r) }).Graph()
				requireIndexSums(t, fmt.Sprint(family, ", ", kind, ", form ", i), sample{g, g})
				requireIndexSums(t, fmt.Sprint(family, ", ", kind, ", thinned form ", i), sampleOf(g))
			}
		}
	}
}

func TestTheIndexGivesDijkstrasSumsOnRingsOfArcs(t *testing.T) {
	t.Parallel()
	kinds := maps.Clone(roundedLengths)
	maps.Copy(kinds, testgraphs.Lengths)
	for i, kind := range slices.Sorted(maps.Keys(kinds)) {
		for seed := range 6 {
			if r := testgraphs.Rand(i); !testing.Short() || seed == i {
				g := testgraphs.Rings(440, seed).Weigh(func(_, _ int64) float64 { return kinds[kind](r) }).Graph()
				requireIndexSums(t, fmt.Sprint(kind, ", seed ", seed), sample{g, g})
			}
		}
	}
}

// requireIndexSums compares the table of edges, and single searches from some vertices to all.
func requireIndexSums(t *testing.T, name string, s sample) {
	n := s.network(t, 1<<30)
	n.shortcuts.index.make(never, n.newIndex)
	n.shortcuts.table.make(never, n.newEdgeTable)
	err := n.Use(never, func(f *Finder) {
		for u := range vertex(s.g.Order()) {
			want := s.dijkstra(u)
			for _, v := range s.g.List(u) {
				if got, ok := n.Known(u, v); !ok || !same(got, want[v]) {
					t.Fatalf("%s: the edge from %d to %d has %v, want %v", name, u, v, got, want[v])
				}
			}
			for v := 0; u%16 == 0 && v < len(want); v++ {
				if got, _ := f.inIndex(n.shortcuts.index.Load(), u, vertex(v)); !same(got, want[v]) {
					t.Fatalf("%s: from %d to %d is %v, want %v", name, u, v, got, want[v])
				}
			}
		}
	})
	if err != nil {
		t.Error(err)
	}
}

// backbone asks about every edge of a graph, in no order, and returns the work for each.
func backbone(n *Network, g *graph.Graph, interrupted func() error) (work int, err error) {
	var edges []step
	for u, v := range g.Arcs(0, math.MaxInt) {
		if u < v || g.Directed() {
			edges = append(edges, step{u, v})
		}
	}
	err = n.Use(interrupted, func(f *Finder) {
		for _, i := range testgraphs.Rand(1).Perm(len(edges)) {
			f.Distance(edges[i].from, edges[i].to)
		}
		work = f.work
	})
	return (work + int(n.shortcuts.edgeWork.Load())) / len(edges), err
}

func TestTheBackboneTakesLittleWorkForEachEdge(t *testing.T) {
	t.Parallel()
	for _, c := range []struct {
		family, lengths string
		directed        bool
		most            int
	}{
		{"skewed", "uniform", false, 200},
		{"random", "zero", false, 40},
		{"random", "zero", true, 80},
		{"random", "heavy-tailed", false, 500},
		{"two-hubs", "uniform", false, 60},
		{"wheel", "heavy-tailed", false, 120},
		{"layers", "zero", true, 80},
		{"ring", "zero", true, 80},
	} {
		g := testgraphs.Shape(c.family, c.lengths, c.directed, 30_000, 1).Graph()
		if work, err := backbone(sample{g, g}.network(t, 1<<30), g, never); err != nil || work > c.most {
			t.Errorf("%+v: got %d, %v", c, work, err)
		}
	}
}

// Beside an arc of length 10⁶, a loose bound on rounding makes a tie of every path through the short ones.
func TestRoundingMakesFewTiesAmongHubs(t *testing.T) {
	t.Parallel()
	g := testgraphs.Shape("hubs", "heavy-tailed", true, 300_000, 1).Graph()
	if work, err := backbone(sample{g, g}.network(t, 1<<30), g, never); err != nil || work > 120 {
		t.Errorf("got %d, %v", work, err)
	}
}

func TestShortcutsOutliveAnInterrupt(t *testing.T) {
	g, stop := testgraphs.Shape("random", "uniform", false, 40_000, 1).Graph(), errors.New("stop")
	s := sample{g, g}
	n := s.network(t, 1<<30)
	for _, made := range []func() bool{func() bool { return n.shortcuts.index.Load() != nil }, func() bool { return n.shortcuts.edges.Load() > 1000 }} {
		_, err := backbone(n, g, func() error {
			if made() {
				return stop
			}
			return nil
		})
		if err != stop {
			t.Fatalf("got %v", err)
		}
	}
	if _, err := backbone(n, g, never); err != nil || n.shortcuts.table.Load() == nil {
		t.Fatalf("got %v, or no table", err)
	}
	ask(t, n, s.queries(3, 1000))
}

func TestSumsThatMayOverflowGetNoIndex(t *testing.T) {
	g := testgraphs.Random(60, 0.3, 1).Weigh(func(u, v int64) float64 { return 1e307 * float64(1+u*v%17) }).Graph()
	s := sample{g, g}
	n := s.network(t, 1<<30)
	if _, err := backbone(n, g, never); err != nil || n.shortcuts.possible.Load() {
		t.Fatalf("got %v, or an index", err)
	}
	ask(t, n, s.queries(6, 60))
}

func TestDistancesAcrossUnevenLengthsTakeFewFullSearches(t *testing.T) {
	t.Parallel()
	for _, c := range []struct {
		family, lengths string
		directed        bool
		most            int
	}{
		{"grid", "zero", false, 12},
		{"grid", "heavy-tailed", false, 8},
		{"layers", "heavy-tailed", true, 12},
	} {
		g, r := testgraphs.Shape(c.family, c.lengths, c.directed, 100_000, 1).Graph(), testgraphs.Rand(1)
		n := sample{g, g}.network(t, 1<<30)
		err := n.Use(never, func(f *Finder) {
			for range 200 {
				f.Distance(vertex(r.IntN(g.Order())), vertex(r.IntN(g.Order())))
			}
			if work := f.work + n.guide.indexed.work; work > c.most*n.full {
				t.Errorf("%+v: got %d", c, work/n.full)
			}
		})
		if err != nil {
			t.Error(err)
		}
	}
}
