package pairs

import (
	"cmp"
	"math"
	"slices"

	"github.com/sqlspanner/sqlspanner/lca/internal/kernel"
)

// These change how short the result is, and never whether it serves the pairs.
const (
	// A kept edge costs between these shares of its length. The less, the further a path goes out of its way for it.
	leastShare, mostShare = 0.05, 0.4
	mostNoise             = 0.3
	// heat is by how much a move may at first lengthen the network, as a share of its length for each place.
	heat = 0.03
)

type result struct {
	edges  []edge
	length float64
}

func (r result) compare(other result) int {
	return cmp.Or(cmp.Compare(r.length, other.length), len(r.edges)-len(other.edges))
}

// allowance returns the steps that one unit of effort buys a lane, given those that the distances in the graph have taken.
// A large problem gets less for its size than a small one.
func (job *problem) allowance(measuring int) int {
	steps, least := 4*float64(measuring), 2e6
	if job.stretch == infinity {
		// One search has measured many pairs.
		least = 2e7
	}
	return int(min(steps, math.Sqrt(1e8*steps)) + min(least, 1e4*float64(len(job.arcs.Ends))))
}

// prices draws those of a move.
func (l *lane) prices(noise float64) pricing {
	prices := pricing{noise: noise * l.random.Float64(), salt: kernel.Random(l.random.Uint64()), barred: noEdge}
	if l.stretch < infinity {
		prices.kept = leastShare + float64((mostShare-leastShare)*l.random.Float64())
	}
	return prices
}

func (l *lane) drawMove() (id edge, widenings int, prices pricing) {
	id, prices = l.loose[l.random.IntN(len(l.loose))], l.prices(mostNoise)
	for l.random.IntN(2) == 0 {
		widenings++
	}
	if l.random.IntN(2) == 0 {
		prices.barred = id
	}
	return id, widenings, prices
}

// search returns the shortest network that it comes across. More effort only carries the same search further.
func (l *lane) search(unit, effort int) (shortest result) {
	note := func() {
		if now := (result{l.loose, l.lengthOf(l.loose)}); shortest.edges == nil || now.compare(shortest) < 0 {
			shortest = result{append(shortest.edges[:0], l.loose...), now.length}
		}
		l.Steps += len(l.loose) / 2
	}
	l.build()
	start := l.Steps
	l.stage.Expect(effort * unit)
	l.prune(start + unit/4)
	note()
	for cycle := 1; cycle <= effort; cycle++ {
		// Each unit of effort starts warm, and cools.
		for end := start + cycle*unit; l.Steps < end && len(l.loose) > 0; l.Counter.Add(16 * kernel.VertexSteps) {
			id, widenings, prices := l.drawMove()
			warmth := max(float64(end-l.Steps)/float64(unit)-0.2, 0) * l.random.Float64()
			if l.try(id, widenings, prices, heat*warmth*shortest.length/float64(l.places)) {
				note()
			}
		}
		l.trim()
		note()
	}
	return shortest
}

// prune tries to do without each chain, until the work comes to a limit.
func (l *lane) prune(limit int) {
	tried := l.NoEdges()
	for _, id := range slices.Clone(l.loose) {
		if !tried.Has(id) && l.Kept.Has(id) && l.Steps < limit {
			l.try(id, 0, pricing{}, math.Inf(-1))
			for _, id := range l.removed {
				tried.Add(id)
			}
		}
	}
}
