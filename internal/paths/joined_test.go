package paths

import (
	"math/rand/v2"
	"testing"

	"github.com/sqlspanner/sqlspanner/internal/graph"
)

func TestAnyTwoJoinedAgreesWithTheClosure(t *testing.T) {
	const n = 8
	seen := map[bool]int{}
	for seed := range uint64(2000) {
		r := rand.New(rand.NewPCG(seed, 1))
		rows := graph.Builder{Directed: seed%4 > 0}
		var reaches [n][n]bool
		for range 7 {
			u, v := r.Int64N(n), r.Int64N(n)
			rows.AddInts([]int64{u}, []int64{v}, nil)
			reaches[u][v], reaches[v][u] = true, reaches[v][u] || !rows.Directed
		}
		for i := range n * n * n {
			via, u, v := i/n/n, i/n%n, i%n
			reaches[u][v] = reaches[u][v] || reaches[u][via] && reaches[via][v]
		}
		g, err := rows.Build(t.Context(), 1, 1<<20)
		if err != nil {
			t.Fatal(err)
		}
		var places []graph.Vertex
		want := false
		for _, v := range r.Perm(g.Order())[:min(3, g.Order())] {
			for _, u := range places {
				a, b := g.ID(u).Int(), g.ID(graph.Vertex(v)).Int()
				want = want || reaches[a][b] || reaches[b][a]
			}
			places = append(places, graph.Vertex(v))
		}
		if seen[want]++; AnyTwoJoined(g, places) != want {
			t.Fatalf("seed %d: want %v", seed, want)
		}
	}
	if min(seen[true], seen[false]) < 50 {
		t.Fatal(seen)
	}
}
