package layered

import "github.com/sqlspanner/sqlspanner/internal/methods"

// A plan holds the constants of the rule. Released spanners depend on every one of them, and
// doc.go gives the reasons.
type plan struct {
	// layers are the positions at which the layers end. The edges before the last position are a vertex's
	// shortlist, of at most 32. Those after it form one more layer.
	layers []int
	// window is how many of its neighbours, in ID order, a vertex looks at: at most 1<<indexBits.
	window int

	// A ball has as many vertices as its centre has neighbours, within these limits. Up to
	// doubledBall it has twice as many. mostBall is at most 1<<parentBits.
	leastBall, doubledBall, mostBall int
	// An owner sees so many members of another ball, or as many as its own may have. It is at least leastBall.
	sight int

	// Up to one round is wide: an owner may then keep edges from beyond its shortlist, and later
	// balls follow the first wideLinks of them. It is that of the takeovers or that of the leaders.
	takeovers, leaders bool
	wideLinks          int
	// A leader outranks the far ends of so many of its first edges.
	outranked int
	// A takeover needs both degrees within these limits, of which the upper is at most window.
	leastTakeover, mostTakeover int

	// scanned is the degree up to which a far end's edges are tried as a last step, whatever the owner's degree.
	scanned int
}

func planFor(p methods.Params) plan {
	if p.Weighted {
		return plan{
			layers: []int{1, 2, 3, 5, 10, 32}, window: 1 << indexBits,
			leastBall: 16, mostBall: 128, sight: 64, leaders: true, outranked: 4, wideLinks: 64, scanned: 1024,
		}
	}
	constants := plan{layers: []int{1, 2, 4, 8, 16}, window: 1 << indexBits, leastBall: 21, doubledBall: 32, mostBall: 128, sight: 32}
	if p.Stretch >= 5 {
		constants.leastBall, constants.doubledBall, constants.sight, constants.wideLinks = 12, 64, 64, 64
		constants.takeovers, constants.leastTakeover, constants.mostTakeover = true, 32, 2048
	}
	return constants
}

// last is the layer of the edges that are on no shortlist, and the last round.
func (p *plan) last() int { return len(p.layers) }

func (p *plan) shortlisted() int { return p.layers[len(p.layers)-1] }

// start returns the first position of a layer.
func (p *plan) start(layer int) int {
	if layer == 0 {
		return 0
	}
	return p.layers[layer-1]
}

// layerAt returns the layer of a position in a shortlist, or the last one for -1.
func (p *plan) layerAt(position int) int {
	for layer, end := range p.layers {
		if uint(position) < uint(end) {
			return layer
		}
	}
	return p.last()
}

// wideRound returns the wide round, or the last one if there is none.
func (p *plan) wideRound() int {
	switch {
	case p.takeovers:
		return 1
	case p.leaders:
		return p.last() - 1
	}
	return p.last()
}

func (p *plan) ballSize(degree int) int {
	return min(max(degree, min(2*degree, p.doubledBall), p.leastBall), p.mostBall)
}

// cutsNoBall reports whether a ball of that size has all that is within its radius in a round, and so all that it had
// earlier, unless it follows edges of the wide round.
func (p *plan) cutsNoBall(round, size int, params methods.Params) bool {
	if params.Weighted {
		return false
	}
	members := 1
	for depth, most := 1.0, 1; depth < params.Stretch && members <= size; depth++ {
		most *= p.start(round)
		members += most
	}
	return members <= size
}
