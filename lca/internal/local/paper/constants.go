package paper

import (
	"math"
	"math/bits"

	"github.com/sqlspanner/sqlspanner/internal/methods"
)

// Released spanners depend on every number in this file.

// Thresholds are the degrees and probabilities of the 3-spanner and the 5-spanner.
type Thresholds struct {
	Low             int     // the construction keeps, or leaves to another, the edges of vertices up to this degree
	Prefix          int     // a vertex's centres are among so many first neighbours; also a bucket's size
	Super           int     // the degree of super vertices, their prefix, and a block's size
	Center          float64 // the probability of being a centre
	SuperCenter     float64
	Representatives int // how many neighbours are tried
}

// NewThresholds returns the paper's, with every hidden constant 1.
func NewThresholds(p methods.Params, n int) Thresholds {
	return thresholdsWith(p, n, func(low float64) float64 { return low })
}

// HeavyThresholds are NewThresholds, except that Low is the degree above which a vertex is heavy. That is at least light.
func HeavyThresholds(p methods.Params, n, light int) Thresholds {
	return thresholdsWith(p, n, func(low float64) float64 { return max(low*logOf(n), float64(light)) })
}

func thresholdsWith(p methods.Params, n int, raise func(low float64) float64) Thresholds {
	low, prefix, super := power(n, 0.5), power(n, 0.5), power(n, 0.75)
	if p.Stretch >= 5 {
		r := 3.0
		if p.R > 0 {
			r = float64(p.R)
		}
		prefix, super = power(n, 0.5-0.5/r), power(n, 1-0.5/r)
		low = max(power(n, 1/r), prefix)
	}
	return Thresholds{
		Low: int(raise(low)), Prefix: ceil(prefix), Super: ceil(super),
		Center: logOf(n) / prefix, SuperCenter: logOf(n) / super, Representatives: ceil(logOf(n)),
	}
}

// CellLimits are the constants of the O(k²)-spanner.
type CellLimits struct {
	K        int
	Cluster  int     // L
	Center   float64 // the probability of being a centre
	Mark     float64 // the probability that a cell is marked
	Lowest   int     // q
	RankBits int     // of each of a rank's k parts
	Sample   float64 // the probability that a Baswana–Sen cluster survives a round
}

// NewCellLimits returns the paper's, with every hidden constant 1, for cells that are scale times as large.
// A k beyond log₂ n would not make the spanner smaller, so it counts as that.
func NewCellLimits(k, n int, scale float64) CellLimits {
	idBits := max(bits.Len(uint(n-1)), 1)
	k = min(k, idBits)
	size, root := float64(scale*power(n, 1.0/3)), power(n, 1/float64(k))
	return CellLimits{
		K: k, Cluster: ceil(size), Center: logOf(n) / size, Mark: 1 / size,
		Lowest: ceil(root * logOf(n)), RankBits: (idBits + k - 1) / k, Sample: 1 / root,
	}
}

// power returns n^exponent. A result that should be whole is, on every platform's floating point.
func power(n int, exponent float64) float64 {
	x := math.Pow(float64(n), exponent)
	if whole := math.Round(x); math.Abs(x-whole) < 1e-12*x {
		return whole
	}
	return x
}

func logOf(n int) float64 { return max(math.Log(float64(n)), 1) }

func ceil(x float64) int { return int(math.Ceil(min(x, 1<<53))) }
