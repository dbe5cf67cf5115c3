package lca

import (
	"math"
	"math/bits"
)

// Released spanners depend on every number in this file.

// A rank has so many bits of hash, and treats all degrees from maxRankedDegree on as equal.
const (
	tieBits         = 12
	maxRankedDegree = 1<<(32-tieBits) - 1
)

// hubLimits are the constants of the hub rule. docs/algorithms.md gives the reasons for them.
type hubLimits struct {
	window  int // how many of its first neighbours a vertex picks its hub from
	scouts  int // how many neighbours' windows a vertex of higher degree also searches
	leader  int // the highest degree of a leader
	owner   int // the highest degree at which standing, not rank, decides who owns an edge
	light   int // no vertex of at most this degree is heavy, whatever n is
	horizon int // the longest detour that is looked for
}

func (p Params) hubLimits() hubLimits {
	if p.force != nil {
		return p.force.hub
	}
	return hubLimits{window: 128, scouts: 2, leader: 256, owner: 512, light: 4096, horizon: 16}
}

// thresholds are the degrees and probabilities of the 3-spanner and the 5-spanner.
type thresholds struct {
	low             int     // the construction keeps, or leaves to another, the edges of vertices up to this degree
	prefix          int     // a vertex's centres are among so many first neighbours; also a bucket's size
	super           int     // the degree of super vertices, their prefix, and a block's size
	center          float64 // the probability of being a centre
	superCenter     float64
	representatives int // how many neighbours are tried
}

// thresholds returns the paper's, with every hidden constant 1. Under Local, low is the degree above which a vertex is heavy.
func (p Params) thresholds(n int) thresholds {
	if p.force != nil {
		return p.force.paper
	}
	low, prefix, super := power(n, 0.5), power(n, 0.5), power(n, 0.75)
	if p.Stretch >= 5 {
		r := 3.0
		if p.R > 0 {
			r = float64(p.R)
		}
		prefix, super = power(n, 0.5-0.5/r), power(n, 1-0.5/r)
		low = max(power(n, 1/r), prefix)
	}
	if p.Method == Local {
		low = max(low*logOf(n), float64(p.hubLimits().light))
	}
	return thresholds{
		low: int(low), prefix: ceil(prefix), super: ceil(super),
		center: logOf(n) / prefix, superCenter: logOf(n) / super, representatives: ceil(logOf(n)),
	}
}

// cellLimits are the constants of the O(k²)-spanner.
type cellLimits struct {
	k        int
	cluster  int     // L
	center   float64 // the probability of being a centre
	mark     float64 // the probability that a cell is marked
	lowest   int     // q
	rankBits int     // of each of a rank's k parts
	sample   float64 // the probability that a Baswana–Sen cluster survives a round
}

// cellLimits returns the paper's, with every hidden constant 1. Local has cells 16 times as large.
// A k beyond log₂ n would not make the spanner smaller, so it counts as that.
func (p Params) cellLimits(n int) cellLimits {
	if p.force != nil {
		return p.force.cells
	}
	idBits := max(bits.Len(uint(n-1)), 1)
	k := min(p.K, idBits)
	size, root := power(n, 1.0/3), power(n, 1/float64(k))
	if p.Method == Local {
		size *= 16
	}
	return cellLimits{
		k: k, cluster: ceil(size), center: logOf(n) / size, mark: 1 / size,
		lowest: ceil(root * logOf(n)), rankBits: (idBits + k - 1) / k, sample: 1 / root,
	}
}

type overrides struct {
	hub   hubLimits
	paper thresholds
	cells cellLimits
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
