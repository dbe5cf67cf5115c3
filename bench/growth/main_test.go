package main

import (
	"context"
	"math"
	"testing"

	"github.com/sqlspanner/sqlspanner/internal/graph"
	"github.com/sqlspanner/sqlspanner/internal/methods"
	"github.com/sqlspanner/sqlspanner/internal/testsupport/testgraphs"
)

func TestSamplingAnImplicitGraphMatchesTheStoredOne(t *testing.T) {
	lift := testgraphs.Lift{Groups: 32, Bits: 5}
	var edges testgraphs.Edges
	for u := range graph.Vertex(lift.Order()) {
		for i, v := range lift.Neighbors(u, 0, math.MaxInt) {
			if edges.Add(int(u), int(v)); lift.Adjacency(u, v) != i || lift.Adjacency(v, u) < 0 {
				t.Fatalf("the edge (%d, %d) is not symmetric", u, v)
			}
		}
	}
	for _, c := range constructions {
		p := c.params
		p.Method = methods.Local
		report, err := measure(context.Background(), edges.Graph(), p)
		if err != nil || !report.OK {
			t.Fatal(report, err)
		}
		if kept, probes := sample(lift, p, 3, 3000); math.Abs(kept/float64(report.Kept)-1) > 0.15 || probes == 0 {
			t.Errorf("%s: estimated %v edges of %d, in %d probes", c.name, kept, report.Kept, probes)
		}
	}
}

// Theorem 1.1: a query reads neither endpoint's whole list, though the graph has 2^38 edges.
func TestProbesAreSublinearInTheDegree(t *testing.T) {
	g := testgraphs.Lift{Groups: 1 << 19, Bits: 1}
	for _, stretch := range []float64{3, 5} {
		if _, probes := sample(g, methods.Params{Method: methods.Paper, Stretch: stretch}, 5, 5); probes >= g.Groups {
			t.Errorf("%d probes at stretch %v", probes, stretch)
		}
	}
}
