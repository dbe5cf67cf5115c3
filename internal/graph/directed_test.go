package graph_test

import (
	"context"
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/sqlspanner/sqlspanner/internal/graph"
	"github.com/sqlspanner/sqlspanner/internal/testsupport/testgraphs"
)

// arcModels returns the lists of the arcs that leave each vertex, and of those that enter it.
func arcModels(rows []row) (outwards, inwards model) {
	outwards, inwards = model{}, model{}
	for id := range modelOf(rows) {
		outwards[id], inwards[id] = map[graph.ID]float64{}, map[graph.ID]float64{}
	}
	for _, r := range rows {
		if known, ok := outwards[r.u][r.v]; r.u != r.v && (!ok || r.weight < known) {
			outwards[r.u][r.v], inwards[r.v][r.u] = r.weight, r.weight
		}
	}
	return outwards, inwards
}

func buildArcs(t *testing.T, rows []row) *graph.Graph {
	b := graph.Builder{Weighted: true, Directed: true}
	for _, r := range rows {
		b.Add([]graph.ID{r.u, r.v}, []float64{r.weight})
	}
	g, err := b.Build(context.Background(), 3, math.MaxInt64)
	if err != nil {
		t.Fatal(err)
	}
	return g
}

func TestDirectedGraphHasTheArcsOfItsRows(t *testing.T) {
	for _, kind := range []string{"dense", "mixed"} {
		for seed, size := range [][2]int{{1, 0}, {2, 9}, {40, 300}, {2500, 70000}} {
			t.Run(fmt.Sprint(kind, size), func(t *testing.T) {
				rows := randomRows(testgraphs.Rand(seed), idKinds[kind], size[0], size[1])
				g := buildArcs(t, rows)
				outwards, inwards := arcModels(rows)
				requireModel(t, g, outwards)
				requireModel(t, g.Reverse().(*graph.Graph), inwards)
			})
		}
	}
}

func TestEdgeSetKeepsOppositeArcsApart(t *testing.T) {
	g := buildArcs(t, randomRows(testgraphs.Rand(1), idKinds["dense"], 60, 2500))
	chosen := func(u, v graph.Vertex) bool { return g.Adjacency(u, v) >= 0 && (u+2*v)%3 != 1 }
	set, _ := g.Subset(context.Background(), 2, func(_ int, heads []graph.Vertex, u graph.Vertex) []graph.Vertex {
		return append(heads, slices.DeleteFunc(slices.Clone(g.List(u)), func(v graph.Vertex) bool { return !chosen(u, v) })...)
	})
	lists, _ := set.Graph(context.Background(), 2)
	size := 0
	for u := range graph.Vertex(g.Order()) {
		for v := range graph.Vertex(g.Order()) {
			want := chosen(u, v)
			if set.Has(u, v) != want || lists.Adjacency(u, v) >= 0 != want || lists.Reverse().Adjacency(v, u) >= 0 != want {
				t.Fatalf("the arc from %d to %d should be kept: %v", u, v, want)
			}
			if want {
				size++
			}
		}
	}
	if lists.Size() != size {
		t.Errorf("%d arcs, want %d", lists.Size(), size)
	}
}

// modelSource serves the lists of a model.
type modelSource struct{ model }

func (s modelSource) Order() (int, error) { return len(s.model), nil }

func (s modelSource) Rows(v graph.ID) (rows []graph.Row, err error) {
	for w, weight := range s.model[v] {
		rows = append(rows, graph.Row{Neighbor: w, Weight: weight})
	}
	return rows, nil
}

func TestDirectedTableAndCounter(t *testing.T) {
	outwards, inwards := arcModels(randomRows(testgraphs.Rand(1), idKinds["mixed"], 60, 700))
	table := graph.NewDirectedTable(modelSource{outwards}, modelSource{inwards}, true, 1<<20)
	requireModel(t, table.Reverse().(*graph.Table), inwards)
	requireModel(t, table, outwards)

	counter, id := &graph.Counter{Oracle: table}, sorted(inwards)[3]
	if degree := counter.Reverse().Degree(table.Find(id)); degree != len(inwards[id]) || counter.Probes.Degree != 1 {
		t.Errorf("the in-degree %d, for the probes %+v", degree, counter.Probes)
	}
}

func TestOnlyArcsHaveAReverse(t *testing.T) {
	edges := testgraphs.Grid(3)
	for g, want := range map[graph.Oracle]bool{
		edges.Graph(): false, edges.Orient(1).Graph(): true, testgraphs.Lift{Groups: 2, Bits: 1}: false,
		graph.NewTable(modelSource{}, false, 1): false, graph.NewDirectedTable(modelSource{}, modelSource{}, false, 1): true,
	} {
		if graph.IsDirected(g) != want || graph.IsDirected(&graph.Counter{Oracle: g}) != want {
			t.Errorf("%T should be directed: %v", g, want)
		}
	}
}
