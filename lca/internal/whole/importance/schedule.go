package importance

import (
	"math"
	"slices"
)

// A step makes the kept edges a spanner of some stretch. It measures the edges whose scores are above that, and
// decides those that still are. One that the allowance does not pay for leaves its edges to the next.

// plan says which stretches have a step, and how much work the steps may take.
type plan struct {
	// stretches fall. Once one that is not high has had its whole step, the main ones get theirs whatever the allowance.
	// So do those from last on in any case.
	stretches, main []float64
	last            float64
	// The allowance is so much work, and more for each edge of the graph and for each vertex that scorer.near counts.
	least, perEdge, perNear int
	// most is the work for an edge at which a step beyond the allowance starts to give searches up.
	most int
}

var (
	high           = []float64{0x1p64, 0x1p32, 0x1p16, 4096, 1024, 512, 256, 128, 64, 32, 16, 11}
	withoutLengths = plan{
		stretches: slices.Concat(high, []float64{8, 7, 6, 5, 4, 3, 2}), last: 3,
		least: 1e7, perEdge: 1200, most: 4000,
	}
	withLengths = plan{
		stretches: slices.Concat(high, []float64{8, 6.5, 5, 3.8, 3, 2.4, 2, 1.7, 1.5, 1.35, 1.25, 1.125, 1.06, 1.03}),
		main:      []float64{3, 2, 1.5, 1.25}, last: 1.125,
		least: 1e7, perEdge: 3000, perNear: 120, most: 40000,
	}
)

// shareOf guesses how much of the remaining time a step takes.
func (p *plan) shareOf(step int) float64 {
	if step < len(high) {
		return 0.015
	}
	return 1 / (float64(len(p.stretches)-step) + 0.2)
}

// cachedVertices is about as many as a search can see without leaving the cache.
const cachedVertices = 20_000

// run takes the steps.
func (n *nest) run(near int) {
	p := n.plans[0]
	if n.Lengths != nil {
		p = n.plans[1]
	}
	// The more vertices, the less of a search a cache holds, and the longer the same work takes.
	total := p.least + int(float64(p.perEdge*n.size+p.perNear*near)*min(math.Sqrt(cachedVertices/float64(len(n.Vertices)+1)), 1))
	for i, stretch := range p.stretches {
		n.step = n.meter.Stage(p.shareOf(i))
		if stretch == 2 && n.Lengths == nil {
			n.cover()
		}
		// Most steps cost little, so each may take more than an even share.
		left := max(total-n.searching.Spent(), 0)
		ids, allowance, whole := n.above(stretch), min(left, 4*left/(len(p.stretches)-i+2)), true
		switch all := len(ids); {
		case all == 0:
		case i < len(high):
			// One new edge serves many here, so that measuring them all would be wasted.
			whole = n.decide(ids, query{stretch: stretch, steps: allowance/all + p.most}, allowance/8)
		case stretch <= p.last || slices.Contains(p.main, stretch) && n.floor < high[len(high)-1]:
			// Searches that give up are likely to do so again.
			if n.stepAnyway(ids, stretch, max(allowance/all, p.most)) > all/4 {
				p.most /= 4
			}
		default:
			whole = n.stepWithin(ids, stretch, allowance)
		}
		if whole {
			n.floor = stretch
		}
	}
	n.spent += n.searching.Spent()
}

// mostlyAbove is the share of edges from which measuring settles too few to pay, though it still sharpens their scores.
const mostlyAbove = 0.9

// stepWithin stops, and reports false, as soon as it expects to take more than the allowance.
func (n *nest) stepWithin(ids []edge, stretch float64, allowance int) bool {
	const leastSteps = 100
	start, steps, affordable := n.searching.Spent(), 4*allowance/len(ids), true
	if steps < leastSteps {
		return false
	}
	n.measure(ids, stretch, steps, func(work, above float64) bool {
		if above > mostlyAbove && work > float64(allowance/8) {
			// Searches will get far shorter as edges are kept.
			affordable = work < 8*float64(allowance)
			return false
		}
		affordable = work*(1+above) < float64(allowance)
		return affordable
	})
	ids = n.stillAbove(ids, stretch)
	return affordable && n.decide(ids, query{stretch: stretch, steps: 4 * allowance / max(len(ids), 1)}, allowance-(n.searching.Spent()-start))
}

// stepAnyway gives an edge so much work on average. It returns the number of those whose searches have given up.
func (n *nest) stepAnyway(ids []edge, stretch float64, steps int) (left int) {
	const cheap = 1e7
	n.measure(ids, stretch, steps, func(work, above float64) bool { return above <= mostlyAbove || work < cheap })
	ids = n.stillAbove(ids, stretch)
	n.decide(ids, query{stretch: stretch, steps: steps}, math.MaxInt)
	return len(n.stillAbove(ids, stretch))
}

func (n *nest) stillAbove(ids []edge, stretch float64) []edge {
	return slices.DeleteFunc(ids, func(id edge) bool { return !n.isAbove(id, stretch) })
}
