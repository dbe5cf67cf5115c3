package points

import (
	"math"

	"github.com/sqlspanner/sqlspanner/internal/graph"
	"github.com/sqlspanner/sqlspanner/internal/methods"
	"github.com/sqlspanner/sqlspanner/lca/internal/kernel/work"
)

// ofAllPairs gives the table of all pairs to the method for edges.
func ofAllPairs(m *work.Meter, job methods.PointsJob) (links []graph.Link) {
	p, g := job.Params, work.Must(job.AllPairs(m.Context(), m.Workers))
	if p.Weighted, p.Keep = true, nil; len(job.Given) > 0 {
		p.Keep = graphOf(m, job.Given, nil)
	}
	// Points in a line are in one but for rounding.
	p.Stretch *= 1 + tolerance
	kept := work.Must(methods.Whole(m.Context(), g, p, m.Workers))
	for u, v := range work.Must(kept.Graph(m.Context(), m.Workers)).Arcs(0, math.MaxInt) {
		if u < v {
			links = append(links, graph.Link{u, v})
		}
	}
	return links
}

// graphOf returns a graph whose IDs are the points' numbers. It has lengths if there is a function for those.
func graphOf(m *work.Meter, links []graph.Link, length func(u, v vertex) float64) *graph.Graph {
	b := graph.Builder{Weighted: length != nil}
	src, dst, lengths := make([]int64, len(links)), make([]int64, len(links)), make([]float64, len(links))
	for i, l := range links {
		if src[i], dst[i] = int64(l[0]), int64(l[1]); length != nil {
			lengths[i] = length(l[0], l[1])
		}
	}
	b.AddInts(src, dst, lengths)
	return work.Must(b.Build(m.Context(), m.Workers, math.MaxInt64))
}
