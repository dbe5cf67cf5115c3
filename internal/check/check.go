// Package check measures a claimed spanner by plain shortest paths. It shares no code with the
// constructions, so that a fault in one cannot hide in the other.
package check

import (
	"context"
	"errors"
	"math"

	"github.com/sqlspanner/sqlspanner/internal/parallel"
	"github.com/sqlspanner/sqlspanner/oracle"
)

// Report is spanner_check's result. An edge's stretch is the distance between its endpoints along
// kept edges, over its weight. The maximum and the mean are nil if some edge has no finite stretch.
type Report struct {
	OK           bool     `json:"ok"`
	Vertices     int      `json:"vertices"`
	Edges        int      `json:"edges"`
	Kept         int      `json:"kept"`
	MaxStretch   *float64 `json:"max_stretch"`
	MeanStretch  *float64 `json:"mean_stretch"`
	Violations   int      `json:"violations"`
	ForeignEdges int      `json:"foreign_edges"`
	// Directed says whether paths had to follow arcs.
	Directed bool `json:"directed"`
	// These are for the caller to fill in.
	Measure       string `json:"measure,omitempty"`
	IgnoredColumn string `json:"ignored_column,omitempty"`
}

// tolerance forgives the rounding in a sum of weights.
const tolerance = 1e-12

type link struct {
	to     oracle.Vertex
	length float64
}

// way is a direction in which to read the graph and its kept edges.
type way struct {
	g                *oracle.Graph
	links, backLinks [][]link
}

type tally struct {
	max, sum   float64
	violations int
}

// Spanner measures every edge of g against the edges of kept that g has too. With
// ownWeights, a kept edge is as long as kept says, but no shorter than in g. Both graphs are directed, or neither.
func Spanner(ctx context.Context, g, kept *oracle.Graph, ownWeights bool, stretch float64, workers int) (Report, error) {
	report := Report{Vertices: g.Order(), Edges: g.Size(), Kept: kept.Size(), ForeignEdges: kept.Size(), Directed: g.Directed()}
	if g.Directed() != kept.Directed() {
		return report, errors.New("one of the two graphs is directed, and the other is not")
	}
	// links leave each vertex, and backLinks enter it.
	links := make([][]link, g.Order())
	backLinks := links
	if g.Directed() {
		backLinks = make([][]link, g.Order())
	}
	inGraph := make([]oracle.Vertex, kept.Order())
	for v := range inGraph {
		inGraph[v] = g.Find(kept.ID(oracle.Vertex(v)))
	}
	for from, u := range inGraph {
		if err := ctx.Err(); err != nil {
			return report, err
		}
		weights := kept.Weights(oracle.Vertex(from), 0, math.MaxInt)
		for i, to := range kept.List(oracle.Vertex(from)) {
			if v := inGraph[to]; u != oracle.None && v != oracle.None {
				if length, ok := g.Edge(u, v); ok {
					if ownWeights {
						length = max(length, weights[i])
					}
					if links[u] = append(links[u], link{v, length}); u < v || g.Directed() {
						report.ForeignEdges--
					}
					if g.Directed() {
						backLinks[v] = append(backLinks[v], link{u, length})
					}
				}
			}
		}
	}

	// A tally for each run of vertices, added up in order, keeps the mean the same for any number of workers.
	const run = 64
	tallies := make([]tally, g.Order()/run+1)
	searches := make([]*search, max(workers, 1))
	component := components(links, backLinks)
	// An arc is measured from its tail along the arcs, or from its head against them.
	ways := []way{{g, links, backLinks}}
	if g.Directed() {
		ways = append(ways, way{g.Transpose(), backLinks, links})
	}
	degree := func(v oracle.Vertex) int { return g.Degree(v) + g.Transpose().Degree(v) }
	err := parallel.Range(ctx, workers, g.Order(), run, func(worker, from, to int) {
		if searches[worker] == nil {
			searches[worker] = newSearch(g.Order(), !g.Weighted())
		}
		s, t := searches[worker], &tallies[from/run]
		for u := oracle.Vertex(from); int(u) < to; u++ {
			for _, w := range ways {
				s.from(u, w.links, w.backLinks)
				for _, v := range w.g.List(u) {
					// The endpoint of higher degree measures, since its search serves more edges.
					if degree(v) > degree(u) || degree(v) == degree(u) && v > u || ctx.Err() != nil {
						continue
					}
					distance := math.Inf(1)
					if component[u] == component[v] {
						distance = s.to(v)
					}
					weight, _ := w.g.Edge(u, v)
					t.add(distance, weight, stretch)
				}
			}
		}
	})

	var total tally
	for _, t := range tallies {
		total = tally{max(total.max, t.max), total.sum + t.sum, total.violations + t.violations}
	}
	mean := total.sum / float64(g.Size())
	if g.Size() == 0 {
		total.max, mean = 1, 1
	}
	if !math.IsInf(mean, 0) {
		report.MaxStretch, report.MeanStretch = &total.max, &mean
	}
	report.Violations = total.violations
	report.OK = report.Violations == 0 && report.ForeignEdges == 0
	return report, err
}

// HasInverseWeights reports whether every edge that two weighted graphs share has in one the inverse of its weight in the other.
func HasInverseWeights(g, kept *oracle.Graph) bool {
	for from, to := range kept.Arcs(0, 2*kept.Size()) {
		if u, v := g.Find(kept.ID(from)), g.Find(kept.ID(to)); u != oracle.None && v != oracle.None {
			own, _ := kept.Edge(from, to)
			if length, ok := g.Edge(u, v); ok && math.Abs(own*length-1) > tolerance {
				return false
			}
		}
	}
	return true
}

func (t *tally) add(distance, weight, limit float64) {
	stretch := 1.0
	if distance != weight {
		stretch = distance / weight
	}
	t.max, t.sum = max(t.max, stretch), t.sum+stretch
	if stretch/(1+tolerance) > limit {
		t.violations++
	}
}

// components labels each vertex with one more than the first vertex that it is connected to, whichever way arcs point.
func components(links, backLinks [][]link) []oracle.Vertex {
	label := make([]oracle.Vertex, len(links))
	var stack []oracle.Vertex
	for first := range oracle.Vertex(len(links)) {
		if label[first] != 0 {
			continue
		}
		for label[first], stack = first+1, append(stack, first); len(stack) > 0; {
			v := stack[len(stack)-1]
			stack = stack[:len(stack)-1]
			for _, list := range [][]link{links[v], backLinks[v]} {
				for _, l := range list {
					if label[l.to] == 0 {
						label[l.to], stack = first+1, append(stack, l.to)
					}
				}
			}
		}
	}
	return label
}
