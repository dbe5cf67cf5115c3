package strong

import (
	"testing"

	"github.com/sqlspanner/sqlspanner/internal/graph"
	"github.com/sqlspanner/sqlspanner/internal/testsupport/testgraphs"
	"github.com/sqlspanner/sqlspanner/lca/internal/kernel/work"
)

func arcsOf(lists [][]vertex) Arcs {
	return func(v vertex, i int) vertex {
		if i < len(lists[v]) {
			return lists[v][i]
		}
		return graph.None
	}
}

// reached returns the vertices to which paths lead from u, other than along its arc to one.
func reached(lists [][]vertex, u, without vertex) map[vertex]bool {
	seen := map[vertex]bool{u: true}
	for pending := []vertex{u}; len(pending) > 0; pending = pending[1:] {
		for _, v := range lists[pending[0]] {
			if !seen[v] && (pending[0] != u || v != without) {
				seen[v], pending = true, append(pending, v)
			}
		}
	}
	return seen
}

func TestComponentsAndLevelsAgreeWithPlainSearches(t *testing.T) {
	const n = 30
	onlyPaths := 0
	for seed := range 200 {
		r, lists := testgraphs.Rand(seed), make([][]vertex, n)
		for range 20 + seed/3 {
			// Most arcs lead upwards, so that there are both levels and cycles.
			if u, v := r.IntN(n), r.IntN(n); u < v || u > v && r.IntN(4) == 0 {
				lists[u] = append(lists[u], vertex(v))
			}
		}
		component, _ := Components(work.New(t.Context(), 1), n, arcsOf(lists))
		levels := NewLevels(work.New(t.Context(), 1), n, arcsOf(lists))
		for u := range vertex(n) {
			from := reached(lists, u, graph.None)
			for v := range vertex(n) {
				if together := from[v] && reached(lists, v, graph.None)[u]; together != (component[u] == component[v]) {
					t.Fatalf("seed %d: %d and %d are in the components %d and %d", seed, u, v, component[u], component[v])
				}
				if from[v] && (component[u] < component[v] || !levels.Of[u].Before(levels.Of[v])) {
					t.Fatalf("seed %d: the path from %d to %d leads backwards", seed, u, v)
				}
			}
			for _, v := range lists[u] {
				if levels.OnlyPath(u, v) {
					if onlyPaths++; reached(lists, u, v)[v] {
						t.Fatalf("seed %d: there is another path from %d to %d", seed, u, v)
					}
				}
			}
		}
	}
	if onlyPaths < 1000 {
		t.Errorf("only %d arcs were known to be the only path", onlyPaths)
	}
}
