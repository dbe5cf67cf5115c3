package paper

import (
	"slices"

	"github.com/sqlspanner/sqlspanner/internal/graph"
	"github.com/sqlspanner/sqlspanner/lca/internal/local/hash"
	"github.com/sqlspanner/sqlspanner/lca/internal/local/rule"
)

// voronoi splits the dense vertices into cells around sampled centres (section 4.3.1), and the cells
// into clusters of at most 2L vertices (section 4.3.2).
type voronoi struct {
	g graph.Oracle
	CellLimits
	coin *hash.Func

	sampled  rule.Memo[vertex, bool]
	homes    rule.Memo[vertex, home]
	subtrees rule.Memo[vertex, []vertex]
	clusters rule.Memo[vertex, *cluster]
}

// home is a vertex's centre, and its parent in the Voronoi tree. A sparse vertex has neither.
type home struct{ center, parent vertex }

// cluster is a part of one cell.
type cluster struct {
	center  vertex
	members []vertex
	// k2.boundary fills these in.
	boundary    map[vertex]edge
	markedExits []vertex
}

type edge struct{ from, to vertex }

func (c *voronoi) isCenter(v vertex) bool {
	return c.sampled.Get(v, func() bool { return c.coin.Heads(c.g.Key(v), c.Center) })
}

// home runs the BFS variant of section 4.2: v belongs to the first centre that it discovers within k steps.
//
// Departure: the search goes on past L vertices, so that dense and sparse never depend on luck.
func (c *voronoi) home(v vertex) home {
	return c.homes.Get(v, func() home {
		if c.isCenter(v) {
			return home{v, none}
		}
		firstStep := map[vertex]vertex{v: none}
		level := []vertex{v}
		for depth := 0; depth < c.K && len(level) > 0; depth++ {
			var next []vertex
			for _, u := range level {
				for _, w := range rule.AllNeighbors(c.g, u) {
					if _, discovered := firstStep[w]; discovered {
						continue
					}
					if firstStep[w] = firstStep[u]; u == v {
						firstStep[w] = w
					}
					if c.isCenter(w) {
						return home{w, firstStep[w]}
					}
					next = append(next, w)
				}
			}
			level = next
		}
		return home{none, none}
	})
}

func (c *voronoi) sparse(v vertex) bool { return c.home(v).center == none }

func (c *voronoi) children(v vertex) (children []vertex) {
	for _, w := range rule.AllNeighbors(c.g, v) {
		if c.home(w).parent == v {
			children = append(children, w)
		}
	}
	return children
}

// subtree returns the vertices of T(v) if v is light, and nil if it is heavy: if they are more than L.
func (c *voronoi) subtree(v vertex) []vertex {
	return c.subtrees.Get(v, func() []vertex {
		tree := []vertex{v}
		for i := 0; i < len(tree); i++ {
			if tree = append(tree, c.children(tree[i])...); len(tree) > c.Cluster {
				return nil
			}
		}
		return tree
	})
}

// clusterOf returns the cluster of a dense vertex: the same pointer for all its members.
func (c *voronoi) clusterOf(v vertex) *cluster {
	return c.clusters.Get(v, func() *cluster {
		found := &cluster{center: c.home(v).center, members: slices.Clone(c.membersWith(v))}
		slices.SortFunc(found.members, c.g.Compare)
		for _, w := range found.members {
			c.clusters.Get(w, func() *cluster { return found })
		}
		return found
	})
}

func (c *voronoi) membersWith(v vertex) []vertex {
	if c.subtree(v) == nil {
		return []vertex{v}
	}
	top, parent := v, c.home(v).parent
	for parent != none && c.subtree(parent) != nil {
		top, parent = parent, c.home(parent).parent
	}
	if parent == none {
		return c.subtree(top)
	}
	// The heavy parent groups the subtrees of its light children, closing a group once it has L vertices.
	var group []vertex
	holdsV := false
	for _, child := range c.children(parent) {
		group, holdsV = append(group, c.subtree(child)...), holdsV || child == top
		if len(group) >= c.Cluster {
			if holdsV {
				break
			}
			group = group[:0]
		}
	}
	return group
}
