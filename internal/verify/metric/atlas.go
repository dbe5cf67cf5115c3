package metric

import (
	"math"

	"github.com/sqlspanner/sqlspanner/internal/graph"
)

// Atlas is a network of points, in which no link is shorter than the distance between its ends. Any number of goroutines may use it.
// Its vertices come in the order of a tree of boxes, but for the twins, which come last: each has the position of an earlier point.
type Atlas struct {
	graph.Points
	// Outer has the number that each vertex has come with.
	Outer []vertex
	lists *Lists
	// cells is the tree of all but the twins, and originals has the earlier point of each of those.
	cells     cells
	originals []vertex
}

// Link joins two points.
type Link struct {
	Ends   graph.Link
	Length float64
}

// NewAtlas takes at least one point.
func NewAtlas(points graph.Points, links []Link) *Atlas {
	a, n := &Atlas{Points: graph.Points{Space: points.Space}}, len(points.At)
	var twins []vertex
	first, sites := make(map[graph.Position]vertex, n), make([]site, 0, n)
	for v, at := range points.At {
		if _, isTaken := first[at]; isTaken {
			twins = append(twins, vertex(v))
		} else {
			first[at], sites = vertex(v), append(sites, site{at, vertex(v)})
		}
	}
	a.cells = a.cells.divide(sites, 0)
	inner := make([]vertex, n)
	a.At, a.Outer = make([]graph.Position, 0, n), make([]vertex, 0, n)
	place := func(v vertex) {
		inner[v], a.Outer, a.At = vertex(len(a.At)), append(a.Outer, v), append(a.At, points.At[v])
	}
	for _, s := range sites {
		place(s.vertex)
	}
	for _, v := range twins {
		place(v)
		a.originals = append(a.originals, inner[first[points.At[v]]])
	}
	a.lists = &Lists{make([]int, n+2), make([]link, 2*len(links))}
	starts := a.lists.first
	for _, l := range links {
		starts[inner[l.Ends[0]]+2]++
		starts[inner[l.Ends[1]]+2]++
	}
	for v := range n {
		starts[v+2] += starts[v+1]
	}
	for _, l := range links {
		for end, v := range l.Ends {
			a.lists.links[starts[inner[v]+1]] = link{length: l.Length, to: inner[l.Ends[1-end]]}
			starts[inner[v]+1]++
		}
	}
	a.lists.first = starts[:n+1]
	return a
}

func (a *Atlas) distinct() vertex { return vertex(len(a.At) - len(a.originals)) }

type site struct {
	at     graph.Position
	vertex vertex
}

// cell is a box with the sites in [from, to). Its children are the next cell, and the one at which that ends.
type cell struct {
	low, high graph.Position
	from, to  vertex
	end       int32
}

type cells []cell

func (c *cell) isLeaf() bool { return c.to-c.from <= 8 }

func (c *cell) width() float64 { return graph.Chord(&c.low, &c.high) }

// chords returns at most the least chord to a point of another box, and at least the greatest.
func (c *cell) chords(other *cell) (least, most float64) {
	for i := range c.low {
		gap, span := max(c.low[i]-other.high[i], other.low[i]-c.high[i], 0), max(c.high[i]-other.low[i], other.high[i]-c.low[i])
		least, most = least+gap*gap, most+span*span
	}
	return math.Sqrt(least) * (1 - 1e-14), math.Sqrt(most) * (1 + 1e-14)
}

// divide appends the tree of some distinct sites, which it cuts across the middle of their longest side.
func (all cells) divide(sites []site, from vertex) cells {
	c, own, axis := cell{low: sites[0].at, high: sites[0].at, from: from, to: from + vertex(len(sites))}, len(all), 0
	for i := range c.low {
		for j := range sites {
			if x := sites[j].at[i]; x < c.low[i] {
				c.low[i] = x
			} else if x > c.high[i] {
				c.high[i] = x
			}
		}
		if c.high[i]-c.low[i] > c.high[axis]-c.low[axis] {
			axis = i
		}
	}
	if all = append(all, c); !c.isLeaf() {
		below, middle := 0, (c.low[axis]+c.high[axis])/2
		for j := range sites {
			if x := sites[j].at[axis]; x < middle || x == c.low[axis] {
				sites[below], sites[j], below = sites[j], sites[below], below+1
			}
		}
		all = all.divide(sites[:below], from).divide(sites[below:], from+vertex(below))
	}
	all[own].end = int32(len(all))
	return all
}

// around appends the vertices whose chords to one are within a radius, or about so many of them.
func (a *Atlas) around(found []vertex, v vertex, radius float64, most int) []vertex {
	at := &a.At[v]
	for i := int32(0); int(i) < len(a.cells) && len(found) < most; i++ {
		c := &a.cells[i]
		if at[0] < c.low[0]-radius || at[0] > c.high[0]+radius || at[1] < c.low[1]-radius || at[1] > c.high[1]+radius || at[2] < c.low[2]-radius || at[2] > c.high[2]+radius {
			i = c.end - 1
		} else if c.isLeaf() {
			for w := c.from; w < c.to; w++ {
				if graph.Chord(at, &a.At[w]) <= radius {
					found = append(found, w)
				}
			}
		}
	}
	return found
}
