package metric

import (
	"math"
	"slices"

	"github.com/sqlspanner/sqlspanner/internal/graph"
)

// Anchors are vertices whose distance from a root has a known bound under all failures that spare the two.
// A vertex with more disjoint ways to them than there are faults gets a bound without a search that goes all the way.
type Anchors struct {
	// The ball never grows. Its visits lead straight back to the root, and have their own vertex in place of an edge.
	ball
}

// Reset leaves the root alone. Distances are from it, or against the arcs to it.
func (a *Anchors) Reset(f *Fallible, root graph.Vertex, against bool) {
	a.start(f, root, wayOf(against), nil)
	a.ignores = true
}

// Root returns it.
func (a *Anchors) Root() graph.Vertex { return a.root }

// Bound is infinite for a vertex that is no anchor.
func (a *Anchors) Bound(v graph.Vertex) float64 {
	if at := a.at[v]; at > 0 {
		return a.visits[at-1].distance
	}
	return math.Inf(1)
}

func (a *Anchors) add(v vertex, bound float64) {
	if a.at[v] == 0 {
		a.visits = append(a.visits, visit{distance: bound, vertex: v, edge: part(v)})
		a.at[v] = int32(len(a.visits))
	}
}

// Join makes the trip's target one of its root's anchors, if about so much work finds it ways to them that are within a limit.
func (t *Tester) Join(a *Anchors, limit float64, faults Faults, work int) bool {
	defer t.lift(0)
	bound := 0.0
	for range faults.Count + 1 {
		t.far.start(t.Fallible, t.target, 1-a.way, nil)
		t.limit, t.shortest, t.length = limit, true, -1
		// A better way than the first is worth as much work again.
		for most := work; t.far.work < most && t.far.queue.least() < t.limit; {
			if t.grow(&t.far, &a.ball, &a.ball, t.limit); t.length >= 0 {
				most = min(most, 2*t.far.work-8*shortestRun)
			}
		}
		if t.length < 0 {
			return false
		}
		first := len(t.parts)
		t.parts = t.appendPath(t.parts, &a.ball)
		t.barAll(t.parts[first:], faults.OfVertices)
		bound, t.parts = max(bound, t.length), t.parts[:first]
	}
	a.add(t.target, bound)
	return true
}

// Add makes the trip's target one of its root's anchors, once Cut has found none.
func (t *Tester) Add(a *Anchors, faults Faults) {
	// The edge between the two has counted as safe, but it can fail for other trips.
	if faults.OfVertices || !slices.ContainsFunc(t.paths, func(p knownPath) bool { return len(p.parts) == 1 }) {
		bound := 0.0
		for _, p := range t.paths {
			bound = max(bound, p.length)
		}
		a.add(t.target, bound)
	}
}

// Degree returns the number of links that leave a vertex, or that enter it.
func (f *Fallible) Degree(v graph.Vertex, against bool) int {
	return len(f.ways[min(wayOf(against), len(f.ways)-1)].of(v))
}

// Work returns about how many links have been read so far.
func (t *Tester) Work() int { return t.stop.steps }
