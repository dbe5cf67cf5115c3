package verify

import (
	"math"
	"slices"

	"github.com/sqlspanner/sqlspanner/internal/graph"
	"github.com/sqlspanner/sqlspanner/internal/verify/metric"
)

// landmarks spare the edges of a very sparse network their long searches: those for which even the way through a landmark is short enough.
// Edge faults need one, and vertex faults so many that one is left.
type landmarks struct {
	// all has each one's anchors, against the arcs and along them.
	all [][2]*metric.Anchors
	// turn counts the vertices that have had theirs. The bounds of so many add up to sum.
	turn, count int
	sum         float64
}

// typical returns about how long the way through a landmark is, or 0 until that is known.
func (l *landmarks) typical() float64 { return 2 * l.sum / float64(max(l.count, 1)) }

func (l *landmarks) cover(trip Violation, limit float64) bool {
	return l.all != nil && !slices.ContainsFunc(l.all, func(a [2]*metric.Anchors) bool {
		return !(a[0].Bound(trip.From)+a[1].Bound(trip.To) <= min(limit, math.MaxFloat64))
	})
}

// pick takes the vertices with the most kept edges.
func (l *landmarks) pick(o *outage) {
	var chosen []graph.Vertex
	links := func(v graph.Vertex) int { return min(o.kept.Degree(v, false), o.kept.Degree(v, true)) }
	for len(chosen) == 0 || o.faults.OfVertices && len(chosen) <= min(o.faults.Count, o.demands.Order()-1) {
		best := graph.None
		for v := range graph.Vertex(o.demands.Order()) {
			if !slices.Contains(chosen, v) && (best == graph.None || links(v) > links(best)) {
				best = v
			}
		}
		both := [2]*metric.Anchors{{}, {}}
		if both[0].Reset(o.kept, best, true); o.Directed() {
			both[1].Reset(o.kept, best, false)
		} else {
			both[1] = both[0]
		}
		chosen, l.all = append(chosen, best), append(l.all, both)
	}
}

// extend anchors more of the vertices that have lost edges, in about so much work. It takes them far apart, so that soon all have some nearby.
func (l *landmarks) extend(o *outage, t *metric.Tester, work int) {
	const stride, nearby = 2654435761, 1 << 11 // a prime beyond any number of vertices, and some work
	n := o.demands.Order()
	if l.all == nil {
		l.pick(o)
	}
	t.Forget()
	for end := t.Work() + work; l.turn < n && t.Work() < end; l.turn++ {
		v := graph.Vertex(l.turn * stride % n)
		for _, both := range l.all {
			for end, side := range o.sides() {
				a, against := both[end], end == 0
				if links := o.kept.Degree(v, !against); links <= o.faults.Count || links == side.Degree(v) || a.Root() == v {
					continue
				}
				if t.Trip(a.Root(), v, against, 1); !t.Join(a, math.Inf(1), o.faults, nearby) {
					if _, isCut := t.Cut(math.Inf(1), o.faults); !isCut {
						t.Add(a, o.faults)
					}
				}
				if bound := a.Bound(v); !math.IsInf(bound, 1) {
					l.sum, l.count = l.sum+bound, l.count+1
				}
			}
		}
	}
}
