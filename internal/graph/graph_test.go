package graph_test

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/sqlspanner/sqlspanner/internal/graph"
	"github.com/sqlspanner/sqlspanner/internal/testsupport/testgraphs"
)

type row struct {
	u, v   graph.ID
	weight float64
}

// model is the simple graph of some rows, by maps.
type model map[graph.ID]map[graph.ID]float64

func modelOf(rows []row) model {
	m := model{}
	for _, r := range rows {
		for _, ends := range [][2]graph.ID{{r.u, r.v}, {r.v, r.u}} {
			if r.u != r.v && m[ends[0]] == nil {
				m[ends[0]] = map[graph.ID]float64{}
			}
			if known, ok := m[ends[0]][ends[1]]; r.u != r.v && (!ok || r.weight < known) {
				m[ends[0]][ends[1]] = r.weight
			}
		}
	}
	return m
}

func sorted[V any](m map[graph.ID]V) []graph.ID {
	return slices.SortedFunc(maps.Keys(m), graph.ID.Compare)
}

var idKinds = map[string]func(n int) graph.ID{
	"dense":  func(n int) graph.ID { return graph.IntID(int64(n + 5)) },
	"top":    func(n int) graph.ID { return graph.IntID(math.MaxUint32 - int64(n)) },
	"sparse": func(n int) graph.ID { return graph.IntID(int64(n) * 100003 % (1 << 32)) },
	"wide":   func(n int) graph.ID { return graph.IntID(int64(n) * 0x7fedcba987654321) },
	"mixed": func(n int) graph.ID {
		content := strings.Repeat("\x00a"[n/3%2:][:1], n/6%14) + strconv.Itoa(n / 84)[:n/3%2]
		return []graph.ID{graph.IntID(int64(n - 20)), graph.TextID(content), graph.BlobID(content)}[n%3]
	},
	"long": func(n int) graph.ID { return graph.TextID(fmt.Sprint("a rather long name ", n)) },
}

func randomRows(r *rand.Rand, id func(int) graph.ID, vertices, count int) (rows []row) {
	for range count {
		rows = append(rows, row{id(r.IntN(1 + r.IntN(vertices))), id(r.IntN(vertices)), float64(r.IntN(9))})
	}
	return rows
}

func build(t *testing.T, rows []row, parts int) *graph.Graph {
	all := &graph.Builder{Weighted: true}
	for part := range slices.Chunk(rows, len(rows)/parts+1) {
		b := &graph.Builder{Weighted: true}
		for batch := range slices.Chunk(part, 300) {
			var ends []graph.ID
			var src, dst []int64
			var weights []float64
			for _, r := range batch {
				ends, weights = append(ends, r.u, r.v), append(weights, r.weight)
				src, dst = append(src, r.u.Int()), append(dst, r.v.Int())
			}
			if parts > 1 && !slices.ContainsFunc(ends, func(id graph.ID) bool { return id.Kind() != graph.Integer }) {
				b.AddInts(src, dst, weights)
			} else {
				b.Add(ends, weights)
			}
		}
		all.Merge(b)
	}
	g, err := all.Build(context.Background(), parts, math.MaxInt64)
	if err != nil {
		t.Fatal(err)
	}
	return g
}

type namedOracle interface {
	graph.Oracle
	Find(graph.ID) graph.Vertex
	ID(graph.Vertex) graph.ID
}

func requireModel(t *testing.T, g namedOracle, m model) {
	t.Helper()
	if g.Order() != len(m) {
		t.Fatalf("%d vertices, want %d", g.Order(), len(m))
	}
	ids := sorted(m)
	for at, id := range ids {
		u, want := g.Find(id), sorted(m[id])
		other := ids[(at*7+1)%len(ids)]
		weight, ok := g.Edge(u, g.Find(other))
		if wantWeight, wantOK := m[id][other]; ok != wantOK || ok && weight != wantWeight || g.Degree(u) != len(want) {
			t.Fatalf("%v: wrong degree, or wrong edge to %v", id, other)
		}
		for i, w := range want {
			v := g.Neighbors(u, i, i+1)[0]
			if g.ID(v) != w || g.Adjacency(u, v) != i || g.Weights(u, i, i+1)[0] != m[id][w] || g.Compare(u, v) != id.Compare(w) {
				t.Fatalf("neighbour %d of %v is %v, want %v", i, id, g.ID(v), w)
			}
		}
		if g.Adjacency(u, g.Find(other)) != slices.Index(want, other) || len(g.Neighbors(u, len(want), len(want)+5)) != 0 {
			t.Fatalf("%v: a probe beyond its neighbours found one", id)
		}
	}
}

func TestGraphIsTheSimpleGraphOfItsRows(t *testing.T) {
	for name, id := range idKinds {
		for seed, size := range [][2]int{{1, 0}, {1, 3}, {2, 9}, {40, 300}, {3000, 2000}, {2500, 70000}} {
			if testing.Short() && size[1] > 2000 && name != "dense" {
				continue
			}
			t.Run(fmt.Sprint(name, size), func(t *testing.T) {
				rows := randomRows(testgraphs.Rand(seed), id, size[0], size[1])
				m := modelOf(rows)
				for _, parts := range []int{1, 3} {
					g := build(t, rows, parts)
					requireModel(t, g, m)
					ids, found := append(sorted(m), graph.TextID("absent"), graph.IntID(-77)), make([]graph.Vertex, len(m)+2)
					if g.FindAll(ids, found); !slices.Equal(g.AppendIDs(nil, found[:len(m)]), ids[:len(m)]) ||
						found[len(m)] != graph.None || found[len(m)+1] != graph.None {
						t.Fatal("FindAll and AppendIDs are not inverses")
					}
				}
			})
		}
	}
}

func TestBuildRespectsTheBudget(t *testing.T) {
	var b graph.Builder
	b.AddInts([]int64{1, 2}, []int64{2, 3}, nil)
	if _, err := b.Build(context.Background(), 1, 50); !errors.Is(err, graph.ErrBudget) {
		t.Errorf("got %v", err)
	}
}

func TestEdgeSetHasExactlyItsEdges(t *testing.T) {
	for _, edges := range []testgraphs.Edges{{}, testgraphs.Grid(2), testgraphs.Grid(400), testgraphs.Random(511, 0.7, 1)} {
		g := edges.Graph()
		wanted := func(u, v graph.Vertex) bool { return (u+v)%3 != 0 && g.Adjacency(u, v) >= 0 }
		set, err := g.Subset(context.Background(), 3, func(_ int, list []graph.Vertex, u graph.Vertex) []graph.Vertex {
			for _, v := range g.List(u) {
				if wanted(u, v) && (u < v || u%5 == 0) {
					list = append(list, v)
				}
			}
			return list
		})
		if err != nil {
			t.Fatal(err)
		}
		lists, _ := set.Graph(context.Background(), 2)
		var us, vs []graph.Vertex
		for u, v := range g.Arcs(0, math.MaxInt) {
			us, vs = append(us, u, u), append(vs, v, (v+7)%graph.Vertex(g.Order()))
		}
		has := make([]bool, len(us))
		set.HasAll(us, vs, has)
		for i, u := range us {
			if want := wanted(u, vs[i]); has[i] != want || set.Has(u, vs[i]) != want || lists.Adjacency(u, vs[i]) >= 0 != want ||
				set.Has(u, graph.None) {
				t.Fatalf("(%d, %d): want %v", u, vs[i], want)
			}
		}
		if set.Has(graph.None, graph.None) {
			t.Fatal("the set has an edge without endpoints")
		}
	}
}
