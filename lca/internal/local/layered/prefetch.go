package layered

import (
	"math"

	"github.com/sqlspanner/sqlspanner/internal/helpers/prefetch"
)

// Nothing here changes an answer. It asks early for memory that will be read, so that the cache misses overlap.

func (t *sideTable) prefetchBlock(vertices []vertex) {
	prefetch.Elements(t.records, vertices)
	prefetch.Elements(t.statesAt, vertices)
	for _, v := range vertices {
		t.prefetchList(v)
		prefetch.Elements(t.statesOf(v), firstLines[:1])
	}
}

func (t *sideTable) prefetchList(v vertex) {
	prefetch.Elements(t.g.List(v), firstLines[:2])
	prefetch.Elements(t.g.Weights(v, 0, math.MaxInt), firstLines[:])
}

// firstLines are indices in the first cache lines of a list of vertices, or of weights.
var firstLines = [...]int32{0, 16, 8, 24}

// prefetched is how many of a vertex's neighbours have their cache misses overlap.
const prefetched = 256

func (w *worker) prefetchNeighbors(side *sideTable, vertices []vertex) {
	vertices = vertices[:min(len(vertices), prefetched)]
	prefetch.Elements(side.cutoffs, vertices)
	w.ranks = w.AppendRanks(w.ranks[:0], vertices)
}

func (w *worker) expect(vertices []vertex, side int32) {
	t := w.tables.sides[side]
	w.indices, vertices = w.indices[:0], vertices[:min(len(vertices), prefetched)]
	for _, v := range vertices {
		first := int32(t.shortlistAt(v))
		w.indices = append(w.indices, first, first+7)
	}
	prefetch.Elements(t.shortlists, w.indices)
}

func (w *worker) prefetchBalls(side *sideTable, edges []edge) {
	edges = edges[:min(len(edges), prefetched)]
	w.indices = w.indices[:0]
	for _, x := range edges {
		first := int32(side.ballAt(x.to))
		last := first + int32(min(side.records[x.to].ballSize, 33)) - 1
		w.indices = append(w.indices, first, min(first+8, last), min(first+16, last), min(first+24, last), last)
	}
	prefetch.Elements(side.balls, w.indices)
}
