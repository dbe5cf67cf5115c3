// Command growth measures how the size and the probes of each construction grow with n, and the
// stretch of the O(k²)-spanner. It prints a line of JSON for each measurement; bench/theorems.py reads them.
package main

import (
	"context"
	"encoding/json"
	"log"
	"math"
	"os"
	"runtime"

	_ "github.com/sqlspanner/sqlspanner/lca" // registers the methods

	"github.com/sqlspanner/sqlspanner/internal/graph"
	"github.com/sqlspanner/sqlspanner/internal/helpers/parallel"
	"github.com/sqlspanner/sqlspanner/internal/methods"
	"github.com/sqlspanner/sqlspanner/internal/testsupport/testgraphs"
	"github.com/sqlspanner/sqlspanner/internal/verify"
)

const (
	coldSamples = 40
	warmSamples = 1000
	// boundedDegree is the degree at which the O(k²)-spanner's probes are measured, since their bound has a factor Δ⁴.
	boundedDegree = 7
)

var constructions = []struct {
	name   string
	params methods.Params
	// The bounds are for the worst graph, so each n gets the degrees n^exponent, and the worst result counts.
	exponents []float64
}{
	{"3-spanner", methods.Params{Stretch: 3}, []float64{0.5, 0.56, 0.62, 0.75, 0.9}},
	{"5-spanner", methods.Params{Stretch: 5}, []float64{0.34, 0.42, 0.5, 0.62, 0.8, 0.9}},
	{"5-spanner, r = 4", methods.Params{Stretch: 5, R: 4}, []float64{0.42, 0.5, 0.62, 0.8, 0.9}},
	{"O(k²), k = 2", methods.Params{K: 2}, []float64{0, 0.25, 0.34, 0.42}},
	{"O(k²), k = 3", methods.Params{K: 3}, []float64{0, 0.25, 0.34}},
}

// sample estimates the spanner's size, and returns the most probes of a query from cold.
func sample(g graph.Oracle, p methods.Params, cold, warm int) (kept float64, probes int) {
	r := testgraphs.Rand(1)
	shared, _ := methods.New(g, p)
	for i := range warm {
		u := graph.Vertex(r.IntN(g.Order()))
		index := r.IntN(g.Degree(u))
		v := g.Neighbors(u, index, index+1)[0]
		if shared.Decide(u, v).Kept {
			kept += float64(g.Order()) * float64(g.Degree(u)) / 2 / float64(warm)
		}
		if i < cold {
			counter := &graph.Counter{Oracle: g}
			fresh, _ := methods.New(counter, p)
			fresh.Decide(u, v)
			probes = max(probes, counter.Probes.Total())
		}
	}
	return kept, probes
}

func main() {
	out, ctx := json.NewEncoder(os.Stdout), context.Background()
	emit := func(line map[string]any, err error) {
		if err == nil {
			err = out.Encode(line)
		}
		if err != nil {
			log.Fatal(err)
		}
	}
	for _, method := range []methods.Method{methods.Paper, methods.Local} {
		for _, c := range constructions {
			p := c.params
			p.Method, p.Seed = method, 42
			for logN := 12.0; logN <= 18; logN += 2 {
				kept, probes := make([]float64, len(c.exponents)), make([]int, len(c.exponents))
				err := parallel.For(ctx, runtime.GOMAXPROCS(0), len(c.exponents), func(_, i int) {
					groups, cold := max(math.Exp2(math.Round(c.exponents[i]*logN)), boundedDegree+1), coldSamples
					if p.K > 0 && i > 0 {
						cold = 0
					}
					g := testgraphs.Lift{Groups: int(groups), Bits: uint(logN - math.Log2(groups))}
					kept[i], probes[i] = sample(g, p, cold, warmSamples)
				})
				emit(map[string]any{"construction": c.name, "method": method, "n": math.Exp2(logN), "kept": kept, "probes": probes}, err)
			}
		}
	}

	for name, edges := range map[string]testgraphs.Edges{
		"grid": testgraphs.Grid(317), "communities": testgraphs.Communities(2e6, 1), "8-regular": testgraphs.Regular(1e5, 8, 1, false),
	} {
		g := edges.Graph()
		for _, method := range []methods.Method{methods.Paper, methods.Local} {
			for _, k := range []int{2, 3, 5} {
				report, err := measure(ctx, g, methods.Params{Method: method, K: k, Seed: 42})
				emit(map[string]any{"graph": name, "method": method, "k": k, "report": report}, err)
			}
		}
	}
}

func measure(ctx context.Context, g *graph.Graph, p methods.Params) (verify.Report, error) {
	workers := runtime.GOMAXPROCS(0)
	kept, err := methods.Whole(ctx, g, p, workers)
	if err != nil {
		return verify.Report{}, err
	}
	lists, err := kept.Graph(ctx, workers)
	if err != nil {
		return verify.Report{}, err
	}
	return verify.Spanner(ctx, g, lists, false, math.Inf(1), workers)
}
