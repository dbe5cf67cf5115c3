package points

import (
	"cmp"
	"slices"

	"github.com/sqlspanner/sqlspanner/internal/graph"
	"github.com/sqlspanner/sqlspanner/internal/methods"
	"github.com/sqlspanner/sqlspanner/lca/internal/kernel"
	"github.com/sqlspanner/sqlspanner/lca/internal/kernel/work"
	"github.com/sqlspanner/sqlspanner/lca/internal/whole/best"
)

const (
	rounds = 2
	// tilePoints is the most that a tile has, and nearPoints how many of a point's nearest the search heeds.
	tilePoints, nearPoints = methods.TilePoints, 32
	// twoStepPairs is the most that it heeds of those two steps from a point.
	twoStepPairs = 256
	// stepsPerStep is how many a round may take for each of greedy's.
	stepsPerStep = 22
)

// shorten runs best's search on the likely pairs alone. Greedy's rule then mends the few others that have lost their detours,
// and a second search finds shorter links for those.
func shorten(m *work.Meter, job methods.PointsJob, t *tree, stretch float64, given []graph.Link) []graph.Link {
	first := m.Stage(0.15)
	links, tight := greedy(first, job.Space, t, stretch, given, job.MostLinks())
	shortest, likely := links, links
	for round := range rounds {
		stage := m.Stage(1 / float64(rounds-round))
		all := tile{
			tree: t, space: job.Space, stretch: stretch, given: given, steps: stepsPerStep * first.Spent() / len(t.spots),
			links: t.listsOf(links), likely: t.listsOf(likely), tight: t.listsOf(tight),
		}
		shorter := all.shortenEach(stage.Stage(0.7), job.Units())
		var more []graph.Link
		links, more = greedy(stage.Stage(1), job.Space, t, stretch, shorter, job.MostLinks())
		if tight = append(tight, more...); t.lengthOf(job.Space, links) < t.lengthOf(job.Space, shortest) {
			shortest = links
		}
		likely = inOrder(len(t.spots), slices.Concat(likely, links))
	}
	return shortest
}

func (t *tree) listsOf(links []graph.Link) kernel.Lists[vertex] {
	return kernel.Group(len(t.spots), func(add func(int, vertex)) {
		for _, l := range links {
			add(int(l[0]), l[1])
			add(int(l[1]), l[0])
		}
	})
}

func (t *tree) lengthOf(space graph.Space, links []graph.Link) (sum float64) {
	for _, l := range links {
		sum += space.Distance(&t.spots[l[0]].at, &t.spots[l[1]].at)
	}
	return sum
}

// tile is the points of one node. A search takes one at a time, so that it needs little memory, and the workers never meet.
type tile struct {
	*tree
	space   graph.Space
	stretch float64
	// links are the present ones. Two steps along the likely ones make a pair that the search heeds, as do a point's nearest, and the tight ones.
	links, likely, tight kernel.Lists[vertex]
	given                []graph.Link
	// steps is a unit of effort, for each point.
	steps    int
	from, to vertex
}

// shortenEach cuts the points into tiles, and returns all the links.
func (t tile) shortenEach(m *work.Meter, effort int) []graph.Link {
	count := 1
	for len(t.spots)/count > tilePoints {
		count *= 2
	}
	found := make([][]graph.Link, count)
	m.Each(count, func(m *work.Meter, i int) {
		own := t
		own.from, own.to = t.nodes[count+i].from, t.nodes[count+i].to
		found[i] = own.shorten(m, effort)
	})
	return slices.Concat(found...)
}

func (t *tile) has(v vertex) bool { return t.from <= v && v < t.to }

// shorten returns the links from its points to later ones. Those that leave the tile stay.
func (t *tile) shorten(m *work.Meter, effort int) (links []graph.Link) {
	var pairs, kept, fixed []graph.Link
	var near []vertex
	for u := t.from; u < t.to; u++ {
		m.Poll(int(u))
		near = t.nearestTo(near, u, max(nearPoints, 20000/len(t.spots)))
		for _, v := range t.links.Of(u) {
			if v >= t.to {
				links = append(links, graph.Link{u, v})
			} else if t.has(v) {
				kept = append(kept, graph.Link{u - t.from, v - t.from})
				if _, isGiven := slices.BinarySearchFunc(t.given, graph.Link{u, v}, compareLinks); isGiven {
					fixed = append(fixed, graph.Link{u - t.from, v - t.from})
				}
			}
		}
		near = append(near, t.tight.Of(u)...)
		for _, v := range t.likely.Of(u) {
			onwards := t.likely.Of(v)
			near = append(append(near, v), onwards[:min(len(onwards), twoStepPairs/len(t.likely.Of(u)))]...)
		}
		for _, v := range near {
			if t.has(v) {
				pairs = append(pairs, graph.Link{u - t.from, v - t.from})
			}
		}
	}
	if len(kept) == 0 {
		return links
	}
	g := graphOf(m, pairs, func(u, v vertex) float64 { return t.space.Distance(&t.spots[t.from+u].at, &t.spots[t.from+v].at) })
	for _, l := range best.Shorten(m, g, graphOf(m, kept, nil), graphOf(m, fixed, nil), t.stretch*(1+tolerance), t.steps*int(t.to-t.from), effort) {
		links = append(links, graph.Link{t.from + vertex(g.ID(l[0]).Int()), t.from + vertex(g.ID(l[1]).Int())})
	}
	return links
}

// nearestTo returns so many points that are the nearest to one, and that one, by rising distance.
func (t *tree) nearestTo(buffer []vertex, u vertex, count int) []vertex {
	at, count := &t.spots[u].at, min(count+1, len(t.spots))
	// Points that follow each other in the tree are seldom far apart.
	first := min(max(int(u)-count/2, 0), len(t.spots)-count)
	radius := 0.0
	for _, s := range t.spots[first : first+count] {
		radius = max(radius, graph.Chord(at, &s.at))
	}
	for low := 0.0; ; {
		middle := (low + radius) / 2
		if buffer, _ = t.within(buffer[:0], at, radius, 4*count); len(buffer) < 4*count || radius < low*1.001 {
			break
		} else if buffer, _ = t.within(buffer[:0], at, middle, count); len(buffer) < count {
			low = middle
		} else {
			radius = middle
		}
	}
	slices.SortFunc(buffer, func(a, b vertex) int { return cmp.Compare(squareOf(at, &t.spots[a].at), squareOf(at, &t.spots[b].at)) })
	return buffer[:count]
}
