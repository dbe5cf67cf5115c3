package greedy

import (
	"math"
	"slices"

	"github.com/sqlspanner/sqlspanner/lca/internal/kernel/exact"
)

// margins tell how far the fast searches, which hold weights in single precision, can be trusted.
type margins struct {
	stretch float64
	// unit is the largest power of two that divides all weights so far.
	unit float64
	// lightest has the first few weights above zero, and settled their bounds.
	lightest []float64
	settled  []bounds
}

const mostLightest = 12

// roundingError covers the rounding of weights and landmark distances to single precision, and of their sums in double.
const roundingError = 1e-6

// note takes account of the weights of some edges.
func (m *margins) note(edges []edge) {
	for i := 0; i < len(edges) && m.unit*(1<<24) >= edges[0].weight; i++ {
		if w := edges[i].weight; w > 0 {
			m.unit = min(m.unit, exact.Unit(w))
		}
	}
	for i := 0; i < len(edges) && len(m.lightest) < mostLightest; i++ {
		if w := edges[i].weight; w > 0 && !slices.Contains(m.lightest, w) {
			b := m.of(w)
			if m.lightest = append(m.lightest, w); b.sure < b.possible {
				if fit, miss := tiesOf(m.lightest, m.stretch); !miss {
					b.sure = b.possible
				} else if !fit {
					b.possible = b.sure
				}
			}
			m.settled = append(m.settled, b)
		}
	}
}

// bounds are for the computed length of a detour. One of at most sure drops the edge, and
// if there is none of at most possible, the edge is kept. Both are negative where nothing can be told.
type bounds struct{ sure, possible float64 }

// isModerate reports whether a weight and its limit are far from the ends of single precision.
func isModerate(weight, stretch float64) bool { return weight >= 1e-30 && stretch*weight <= 1e30 }

func (m *margins) of(weight float64) bounds {
	limit := float64(m.stretch * weight)
	switch {
	case weight == 0:
		// All earlier edges weigh nothing too.
		return bounds{}
	case !isModerate(weight, m.stretch):
		return bounds{-1, -1}
	case len(m.settled) > 0 && weight <= m.lightest[len(m.settled)-1]:
		return m.settled[slices.Index(m.lightest, weight)]
	case limit < m.unit*(1<<23):
		// Nothing is rounded, as with small whole numbers, so that even a tie is certain.
		if math.FMA(m.stretch, weight, -limit) < 0 {
			limit = math.Nextafter(limit, 0)
		}
		return bounds{limit, limit}
	}
	return bounds{limit * (1 - roundingError), limit * (1 + roundingError)}
}
