package groups

import (
	"math/rand/v2"
	"strconv"
	"testing"

	"github.com/sqlspanner/sqlspanner/internal/graph"
	"github.com/sqlspanner/sqlspanner/internal/methods"
	_ "github.com/sqlspanner/sqlspanner/lca" // registers the methods
	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/budget"
)

// tiny returns a table of groups of ten rows.
func tiny(tb testing.TB, groups int) *graph.Graph {
	r, rows := rand.New(rand.NewPCG(1, 2)), graph.Builder{Weighted: true, Grouped: true}
	for i := range 10 * groups {
		u := r.Int64N(6)
		rows.Assign(rows.GroupOf([]byte(strconv.Itoa(i / 10))))
		rows.AddInts([]int64{u}, []int64{(u + 1 + r.Int64N(5)) % 6}, []float64{1 + r.Float64()})
	}
	g, err := rows.Build(tb.Context(), 1, 1<<30)
	if err != nil {
		tb.Fatal(err)
	}
	return g
}

// What a method takes however small the graph is counts once for each group.
func BenchmarkTinyGroups(b *testing.B) {
	g := tiny(b, 10_000)
	for _, method := range []methods.Method{methods.Greedy, methods.Best, methods.Local} {
		b.Run(string(method), func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				if _, err := Solve(b.Context(), g, budget.Product{Params: methods.Params{Method: method, Stretch: 1.5, Weighted: true}}, 1<<30, 2); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
