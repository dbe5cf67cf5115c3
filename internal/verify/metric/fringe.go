package metric

import (
	"math"
	"slices"

	"github.com/sqlspanner/sqlspanner/internal/graph"
)

// fringe is the points that have an outlook. Only a pair of two such is still to be proved.
type fringe struct {
	*Atlas
	cells    cells
	outlooks []outlook // in the order of the cells
	// tasks are pairs of cells, each small beside the gap between the two or else a leaf, that have every such pair once.
	tasks [][2]int32
}

func newFringe(a *Atlas, outlooks []outlook, stretch float64) *fringe {
	f, sites := &fringe{Atlas: a}, make([]site, len(outlooks))
	for i, o := range outlooks {
		sites[i] = site{a.At[o.vertex], vertex(i)}
	}
	f.cells = f.cells.divide(sites, 0)
	for _, s := range sites {
		f.outlooks = append(f.outlooks, outlooks[s.vertex])
	}
	reaches := f.ofCells(0, func(at vertex) float64 { return -f.outlooks[at].reach })
	share, all := min(math.Acos(1/stretch), 1), [][2]int32{{0, 0}}
	for len(all) > 0 {
		both := all[len(all)-1]
		x, y := &f.cells[both[0]], &f.cells[both[1]]
		least, most := x.chords(y)
		if all = all[:len(all)-1]; a.Space.Along(most) <= -min(reaches[both[0]], reaches[both[1]]) {
			continue
		} else if x.isLeaf() && y.isLeaf() || max(x.width(), y.width()) <= share*least {
			f.tasks = append(f.tasks, both)
		} else {
			all = f.appendParts(all, both)
		}
	}
	return f
}

// appendParts appends pairs of cells that have the same pairs of points as one.
func (f *fringe) appendParts(all [][2]int32, both [2]int32) [][2]int32 {
	i, j := both[0], both[1]
	if i == j {
		second := f.cells[i+1].end
		return append(all, [2]int32{i + 1, second}, [2]int32{second, second}, [2]int32{i + 1, i + 1})
	} else if x, y := &f.cells[i], &f.cells[j]; y.isLeaf() || !x.isLeaf() && x.width() > y.width() {
		return append(all, [2]int32{i + 1, j}, [2]int32{f.cells[i+1].end, j})
	}
	return append(all, [2]int32{i, j + 1}, [2]int32{i, f.cells[j+1].end})
}

// ofCells returns the greatest value of the points in each cell from a root on.
func (f *fringe) ofCells(root int32, value func(at vertex) float64) []float64 {
	most := make([]float64, f.cells[root].end-root)
	for i := len(most) - 1; i >= 0; i-- {
		c := &f.cells[int(root)+i]
		if !c.isLeaf() {
			most[i] = max(most[i+1], most[f.cells[int(root)+i+1].end-root])
			continue
		}
		most[i] = math.Inf(-1)
		for at := c.from; at < c.to; at++ {
			most[i] = max(most[i], value(at))
		}
	}
	return most
}

// facing is one task. A beacon is the distances from one vertex between its two cells, whose sums show the paths of many pairs at once.
type facing struct {
	*fringe
	p     *prover
	roots [2]int32
	// idle is a beacon that is infinite, but negative for the points that do not see the other cell.
	idle    beacon
	beacons []beacon
	// due is the work at which another is made, and last that at which the last was.
	due, last int
}

type beacon struct{ toPoints, toCells [2][]float64 }

func (f *fringe) prove(p *prover, roots [2]int32) {
	c, members := facing{fringe: f, p: p, roots: roots}, 0
	for side, root := range roots {
		own, other, before := &f.cells[root], &f.cells[roots[1-side]], members
		centre := vector{(other.low[0] + other.high[0]) / 2, (other.low[1] + other.high[1]) / 2, (other.low[2] + other.high[2]) / 2}
		radius := other.width()/2*(1+1e-9) + 1e-15*math.Sqrt(inner(&centre, &centre))
		c.idle.toPoints[side] = slices.Repeat([]float64{math.Inf(-1)}, int(own.to-own.from))
		for at := own.from; at < own.to; at++ {
			if o := &f.outlooks[at]; !p.isSuspect[o.vertex] && p.sees(o, f.heading(o.vertex, &centre), radius) {
				c.idle.toPoints[side][at-own.from], members = math.Inf(1), members+1
			}
		}
		if members == before {
			return
		}
		c.idle.toCells[side] = f.ofCells(root, func(at vertex) float64 { return c.idle.toPoints[side][at-own.from] })
	}
	c.last, c.due = p.stop.steps, p.stop.steps+256+2*members
	for all := [][2]int32{roots}; len(all) > 0 && len(p.Suspects) <= p.MostSuspects; {
		both := all[len(all)-1]
		if all = all[:len(all)-1]; c.isShown(both) {
			continue
		} else if x, y := &f.cells[both[0]], &f.cells[both[1]]; p.stop.steps >= c.due {
			c.addBeacon(f.outlooks[(x.from+x.to)/2].vertex, f.outlooks[(y.from+y.to)/2].vertex)
			// What waits is likely to be shown as a whole.
			all = append(all, both)
		} else if x.isLeaf() && y.isLeaf() {
			c.proveLeaves(x, y)
		} else {
			all = f.appendParts(all, both)
		}
	}
}

func (c *facing) isShown(both [2]int32) bool {
	i, j := both[0]-c.roots[0], both[1]-c.roots[1]
	if c.p.stop.poll(4); c.idle.toCells[0][i] < 0 || c.idle.toCells[1][j] < 0 {
		return true
	}
	least, _ := c.cells[both[0]].chords(&c.cells[both[1]])
	limit := c.p.bar(c.p.Most) * c.Space.Along(least)
	return slices.ContainsFunc(c.beacons, func(b beacon) bool { return b.toCells[0][i]+b.toCells[1][j] <= limit })
}

func (c *facing) proveLeaves(x, y *cell) {
	p, firsts := c.p, [2]vertex{c.cells[c.roots[0]].from, c.cells[c.roots[1]].from}
	for a := x.from; a < x.to; a++ {
		for b := y.from; b < y.to && c.idle.toPoints[0][a-firsts[0]] > 0; b++ {
			u, v, i, j := &c.outlooks[a], &c.outlooks[b], a-firsts[0], b-firsts[1]
			if c.idle.toPoints[1][j] < 0 || x == y && b <= a {
				continue
			}
			length := c.Length(u.vertex, v.vertex)
			limit := p.bar(p.Most) * length
			if p.stop.poll(0); length <= max(u.reach, v.reach) || slices.ContainsFunc(c.beacons, func(b beacon) bool { return b.toPoints[0][i]+b.toPoints[1][j] <= limit }) {
				continue
			}
			if p.sees(u, c.heading(u.vertex, &c.At[v.vertex]), 0) && p.sees(v, c.heading(v.vertex, &c.At[u.vertex]), 0) && !p.measure(u.vertex, v.vertex) {
				c.idle.toPoints[0][i] = math.Inf(-1)
			}
		}
	}
}

// addBeacon makes one on the path between two vertices, with a few times the work that has been done since the last.
func (c *facing) addBeacon(u, v vertex) {
	const mostBeacons = 16
	p, start, roots := c.p, c.p.stop.steps, [2]*cell{&c.cells[c.roots[0]], &c.cells[c.roots[1]]}
	_, most := roots[0].chords(roots[1])
	limit, allowance := p.bar(p.Most)*c.Space.Along(most), 8*(start-c.last)
	if p.between(u, v, 0, limit, start+allowance/2) <= limit {
		centre := p.halfway(v)
		gap := func(side int, x vertex) float64 {
			least, _ := roots[side].chords(&cell{low: c.At[x], high: c.At[x]})
			return least
		}
		gaps, end := [2]float64{gap(0, centre), gap(1, centre)}, p.stop.steps+allowance
		bound := func(x vertex) float64 { return min(gap(0, x)+gaps[1], gap(1, x)+gaps[0]) }
		var b beacon
		p.begin(centre)
		for side, root := range roots {
			for i, o := range c.outlooks[root.from:root.to] {
				for c.idle.toPoints[side][i] > 0 && !p.taken[o.vertex] && p.stop.steps < end && p.step(bound, limit) != graph.None {
				}
			}
		}
		for side, root := range roots {
			b.toPoints[side] = slices.Clone(c.idle.toPoints[side])
			for i, o := range c.outlooks[root.from:root.to] {
				b.toPoints[side][i] = min(b.toPoints[side][i], p.Distances[o.vertex])
			}
			b.toCells[side] = c.ofCells(c.roots[side], func(at vertex) float64 { return b.toPoints[side][at-root.from] })
			p.stop.poll(int(root.to - root.from))
		}
		c.beacons = append([]beacon{b}, c.beacons[:min(len(c.beacons), mostBeacons-1)]...)
	}
	c.last, c.due = p.stop.steps, p.stop.steps+256+(p.stop.steps-start)/2
}
