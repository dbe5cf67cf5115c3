package paper

import (
	"slices"

	"github.com/sqlspanner/sqlspanner/internal/graph"
	"github.com/sqlspanner/sqlspanner/internal/methods"
	"github.com/sqlspanner/sqlspanner/lca/internal/local/hash"
	"github.com/sqlspanner/sqlspanner/lca/internal/local/rule"
)

// A Class is the set of edges that a construction must take care of (definition 2.1). It is symmetric.
// Scans pass over the other edges, since those might not be kept.
type Class func(u, v vertex) bool

func allEdges(_, _ vertex) bool { return true }

// clustering gives each vertex of enough degree multiple centres: the sampled vertices among its
// first neighbours. The edges to them are kept.
type clustering struct {
	g           graph.Oracle
	coin        *hash.Func
	probability float64
	prefix      int
	minDegree   int // of a member
	maxDegree   int // of a centre; 0 for any

	sampled rule.Memo[vertex, bool]
	known   rule.Memo[vertex, []vertex]
}

func superClustering(g graph.Oracle, p methods.Params, t Thresholds) *clustering {
	return &clustering{
		g: g, coin: hash.New(p.Seed, hash.SuperCenters, 0), probability: t.SuperCenter,
		prefix: t.Super, minDegree: max(t.Super, t.Low+1),
	}
}

func (c *clustering) isCenter(s vertex) bool {
	return c.sampled.Get(s, func() bool {
		return c.coin.Heads(c.g.Key(s), c.probability) && (c.maxDegree == 0 || c.g.Degree(s) <= c.maxDegree)
	})
}

// centers returns S(v), in prefix probes.
func (c *clustering) centers(v vertex) []vertex {
	return c.known.Get(v, func() (centers []vertex) {
		if c.g.Degree(v) < c.minDegree {
			return nil
		}
		for _, s := range c.g.Neighbors(v, 0, c.prefix) {
			if c.isCenter(s) {
				centers = append(centers, s)
			}
		}
		return centers
	})
}

// member is the cluster-membership test: whether the centre s is in S(v), in O(1) probes.
func (c *clustering) member(v, s vertex) bool {
	if c.g.Degree(v) < c.minDegree {
		return false
	}
	index := c.g.Adjacency(v, s)
	return index >= 0 && index < c.prefix
}

// joins reports whether one endpoint is a centre of the other.
func (c *clustering) joins(u, v vertex) bool {
	return c.isCenter(u) && c.member(v, u) || c.isCenter(v) && c.member(u, v)
}

// firstOfCluster decides (owner, v) by the rule of H_high and H_super (sections 2.2 and 2.3): the
// owner cuts its neighbours into blocks, and in each keeps the first edge into every cluster.
// It takes O(block · log n) probes.
//
// Departure: the owner scans only the edges that it owns, so that a witness is an edge that this
// same scan keeps. An edge whose far end has no centre is kept.
func (c *clustering) firstOfCluster(name string, owner, v vertex, block int, edges Class) rule.Decision {
	centers := c.centers(v)
	if len(centers) == 0 {
		return rule.Keep("no_center")
	}
	index := c.g.Adjacency(owner, v)
	earlier := c.g.Neighbors(owner, index-index%block, index)
	var witness rule.Decision
	for _, s := range centers {
		first := slices.IndexFunc(earlier, func(w vertex) bool {
			return c.member(w, s) && lowerDegree(c.g, owner, w) && edges(owner, w)
		})
		if first < 0 {
			return rule.Keep(name)
		}
		witness = rule.Drop(name, owner, earlier[first], s, v)
	}
	return witness
}

// lowerDegree orders vertices by degree, then ID. In the paper's scans, the lower endpoint owns an edge.
func lowerDegree(g graph.Oracle, u, v vertex) bool {
	a, b := g.Degree(u), g.Degree(v)
	return a < b || a == b && g.Compare(u, v) < 0
}
