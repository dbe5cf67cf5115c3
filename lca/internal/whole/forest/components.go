package forest

import "slices"

// Components is a union-find structure. A root holds minus its component's size.
type Components []vertex

// NewComponents returns n of one vertex each.
func NewComponents(n int) Components { return slices.Repeat(Components{-1}, n) }

func (c Components) Root(v vertex) vertex {
	for c[v] >= 0 {
		if c[c[v]] >= 0 {
			c[v] = c[c[v]]
		}
		v = c[v]
	}
	return v
}

func (c Components) Size(v vertex) int { return int(-c[c.Root(v)]) }

// Join merges two components, and reports whether they were two.
func (c Components) Join(u, v vertex) bool {
	if u, v = c.Root(u), c.Root(v); u == v {
		return false
	}
	if c[u] > c[v] {
		u, v = v, u
	}
	c[u], c[v] = c[u]+c[v], u
	return true
}
