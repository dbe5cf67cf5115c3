package greedy

import "slices"

// components is a union-find structure. A root holds minus its component's size.
type components []vertex

func newComponents(n int) components { return slices.Repeat(components{-1}, n) }

func (c components) root(v vertex) vertex {
	for c[v] >= 0 {
		if c[c[v]] >= 0 {
			c[v] = c[c[v]]
		}
		v = c[v]
	}
	return v
}

func (c components) size(v vertex) int { return int(-c[c.root(v)]) }

// join merges two components, and reports whether they were two.
func (c components) join(u, v vertex) bool {
	if u, v = c.root(u), c.root(v); u == v {
		return false
	}
	if c[u] > c[v] {
		u, v = v, u
	}
	c[u], c[v] = c[u]+c[v], u
	return true
}
