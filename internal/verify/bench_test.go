package verify

import (
	"fmt"
	"testing"

	"github.com/sqlspanner/sqlspanner/internal/testsupport/testgraphs"
)

// BenchmarkCheck measures each edge along three quarters of them.
func BenchmarkCheck(b *testing.B) {
	for _, c := range []struct {
		family, lengths string
		directed        bool
	}{{"communities", "none", false}, {"grid", "zero", false}, {"streets", "zero", true}, {"layers", "uniform", true}, {"ring", "uniform", true}} {
		b.Run(fmt.Sprint(c.family, ",", c.lengths), func(b *testing.B) {
			rows, r := testgraphs.Shape(c.family, c.lengths, c.directed, 300_000, 1), testgraphs.Rand(1)
			some := testgraphs.Edges{Directed: c.directed}
			for i, u := range rows.Src {
				if c.family == "ring" && i%4 == 0 || r.IntN(4) > 0 {
					some.Add(int(u), int(rows.Dst[i]))
				}
			}
			request := Request{Graph: rows.Graph(), Kept: some.Graph(), Stretch: 3}
			for b.Loop() {
				if _, _, err := request.Run(b.Context(), 1); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
