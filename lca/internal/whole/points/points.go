package points

import (
	"context"
	"math"
	"slices"

	"github.com/sqlspanner/sqlspanner/internal/graph"
	"github.com/sqlspanner/sqlspanner/internal/methods"
	"github.com/sqlspanner/sqlspanner/lca/internal/kernel"
	"github.com/sqlspanner/sqlspanner/lca/internal/kernel/work"
	"github.com/sqlspanner/sqlspanner/lca/internal/whole/forest"
)

type (
	vertex   = graph.Vertex
	position = graph.Position
)

var infinity = math.Inf(1)

// Whole returns the links in the order of their points. The number of workers plays no part.
func Whole(ctx context.Context, job methods.PointsJob) ([]graph.Link, error) {
	return work.Run(ctx, job.Workers, func(m *work.Meter) (links []graph.Link) {
		if len(job.At) < 2 {
			return nil
		} else if job.TakesAllPairs() {
			links = ofAllPairs(m, job)
		} else {
			links = ofDistinct(m, job)
		}
		for i, l := range links {
			links[i] = graph.Link{min(l[0], l[1]), max(l[0], l[1])}
		}
		return inOrder(len(job.At), links)
	})
}

// inOrder sorts links, and leaves out repeats.
func inOrder(points int, links []graph.Link) []graph.Link {
	heads := kernel.Group(points, func(add func(int, vertex)) {
		for _, l := range links {
			add(int(l[0]), l[1])
		}
	})
	links = links[:0]
	for u := range vertex(points) {
		slices.Sort(heads.Of(u))
		for _, v := range slices.Compact(heads.Of(u)) {
			links = append(links, graph.Link{u, v})
		}
	}
	return links
}

// ofDistinct links each point to the first that is in its place, and builds the network of those.
func ofDistinct(m *work.Meter, job methods.PointsJob) []graph.Link {
	firsts, spots := firstInPlace(m, job.At)
	t, inTree := newTree(m, spots), make([]vertex, len(firsts))
	for i, s := range t.spots {
		inTree[s.number] = vertex(i)
	}
	joined, links := forest.NewComponents(len(firsts)), slices.Clone(job.Given)
	given := make([]graph.Link, 0, len(job.Given))
	for _, l := range job.Given {
		if u, v := inTree[firsts[l[0]]], inTree[firsts[l[1]]]; u != v {
			given = append(given, graph.Link{min(u, v), max(u, v)})
		} else {
			joined.Join(l[0], l[1])
		}
	}
	for v, first := range firsts {
		if joined.Join(first, vertex(v)) {
			links = append(links, graph.Link{first, vertex(v)})
		}
	}
	given = inOrder(len(spots), given)
	for _, l := range network(m, job, t, given) {
		if _, isGiven := slices.BinarySearchFunc(given, graph.Link{min(l[0], l[1]), max(l[0], l[1])}, compareLinks); !isGiven {
			links = append(links, graph.Link{t.spots[l[0]].number, t.spots[l[1]].number})
		}
	}
	return links
}

func compareLinks(a, b graph.Link) int { return slices.Compare(a[:], b[:]) }

// firstInPlace returns for each point the first that has its position, and the spots of those.
func firstInPlace(m *work.Meter, at []position) (firsts []vertex, spots []spot) {
	firsts, spots = make([]vertex, len(at)), make([]spot, 0, len(at))
	seen := make(map[position]vertex, len(at))
	for v := range vertex(len(at)) {
		m.Poll(int(v))
		first, isKnown := seen[at[v]]
		if !isKnown {
			first, seen[at[v]], spots = v, v, append(spots, spot{at[v], v})
		}
		firsts[v] = first
	}
	return firsts, spots
}

func network(m *work.Meter, job methods.PointsJob, t *tree, given []graph.Link) []graph.Link {
	// No path in a minimum spanning tree has a link that is longer than the pair of its ends.
	if job.Stretch >= float64(len(t.spots)) && len(given) == 0 || job.Stretch == infinity {
		return spanningTree(m, t, given)
	}
	stretch := min(job.Stretch, 1e100)
	if job.Method == methods.Greedy || job.Units() == 0 {
		links, _ := greedy(m, job.Space, t, stretch, given, job.MostLinks())
		return links
	}
	return shorten(m, job, t, stretch, given)
}
