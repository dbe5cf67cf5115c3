package metric

import (
	"math"
	"slices"

	"github.com/sqlspanner/sqlspanner/internal/graph"
)

// Walker searches an Atlas, for one goroutine. It takes the vertices by their distance, plus a bound on what is left.
type Walker struct {
	*Atlas
	// Distances is infinite for the vertices that have not been reached.
	Distances []float64
	taken     []bool
	reached   []vertex
	queue     queue
	stop      *cancellation
}

// NewWalker returns one that asks interrupted every so often, and panics with a parallel.Abort if that fails.
func (a *Atlas) NewWalker(interrupted func() error) *Walker {
	return &Walker{Atlas: a, Distances: slices.Repeat([]float64{math.Inf(1)}, len(a.At)), taken: make([]bool, len(a.At)), stop: &cancellation{look: interrupted}}
}

func (w *Walker) begin(source vertex) {
	for _, v := range w.reached {
		w.Distances[v], w.taken[v] = math.Inf(1), false
	}
	w.queue.clear()
	w.reached, w.Distances[source] = append(w.reached[:0], source), 0
	w.queue.push(0, source, 0)
}

// step takes a vertex, and returns it or graph.None. The bound may be nil. No path goes on whose length and bound are beyond a limit.
func (w *Walker) step(bound func(vertex) float64, limit float64) vertex {
	for len(w.queue.entries) > 0 {
		v, _ := w.queue.pop()
		if w.taken[v] {
			continue
		}
		links := w.lists.of(v)
		w.taken[v] = true
		w.stop.poll(len(links) + 3)
		for _, l := range links {
			sum := w.Distances[v] + l.length
			if sum >= w.Distances[l.to] {
				continue
			}
			key := sum
			if bound != nil {
				key += bound(l.to)
			}
			if key <= limit {
				if math.IsInf(w.Distances[l.to], 1) {
					w.reached = append(w.reached, l.to)
				}
				w.Distances[l.to], w.taken[l.to] = sum, false
				w.queue.push(key, l.to, 0)
			}
		}
		return v
	}
	return graph.None
}

// Flood finds the Distances from a vertex to all.
func (w *Walker) Flood(source graph.Vertex) {
	for w.begin(source); w.step(nil, math.Inf(1)) != graph.None; {
	}
}

// between returns the distance between two vertices, or infinity if that is beyond a limit or the work comes to an end.
// It returns 0 as soon as a path leads so far that the rest, at a stretch times its straight line, would leave all the way within that stretch.
func (w *Walker) between(u, v vertex, stretch, limit float64, until int) float64 {
	rest, enough := func(x vertex) float64 { return w.Length(x, v) }, stretch*w.Length(u, v)*(1-1e-14)
	w.begin(u)
	for x := w.step(rest, limit); x != graph.None && w.stop.steps < until; x = w.step(rest, limit) {
		if x == v {
			return w.Distances[v]
		} else if stretch > 0 && w.Distances[x]+stretch*rest(x) <= enough {
			return 0
		}
	}
	return math.Inf(1)
}

// halfway returns a vertex about there on the path that between has found, or the end of a link that is much of the way.
func (w *Walker) halfway(v vertex) vertex {
	whole, chosen, longest := w.Distances[v], v, w.Distances[v]/8
	for turns, isLong := 0, false; w.Distances[v] > 0 && turns < len(w.reached); turns++ {
		links := w.lists.of(v)
		at := slices.IndexFunc(links, func(l link) bool { return w.Distances[l.to]+l.length == w.Distances[v] && (l.length > 0 || l.to < v) })
		if at < 0 {
			break
		} else if links[at].length > longest {
			chosen, longest, isLong = v, links[at].length, true
		} else if !isLong && w.Distances[v] >= whole/2 {
			chosen = v
		}
		v = links[at].to
	}
	return chosen
}
