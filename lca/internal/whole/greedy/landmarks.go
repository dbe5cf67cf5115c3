package greedy

import (
	"math"
	"slices"

	"github.com/sqlspanner/sqlspanner/internal/helpers/prefetch"
	"github.com/sqlspanner/sqlspanner/lca/internal/kernel/work"
)

// landmarks hold the distances to and from a few vertices, as they were in some earlier state of the
// spanner. An edge has a detour if the way through one of them is short enough.
//
// They are the hubs of recent detours that they missed. A new one is measured whenever the searches for such
// detours have cost as much as that does, so a graph on which they are of no use loses little by them.
type landmarks struct {
	n        int
	directed bool
	// measure is a fullSearch of the spanner along a way.
	measure func(s *fullSearch, way int, source vertex, horizon float64) []float32

	// most is how many there may be. If that is 0, the first table needs spare memory.
	most     int
	vertices []vertex
	// tables have a row for each vertex, with its distances from (forwards) and to (backwards) some of the landmarks.
	tables [][2][]distances
	oldest int

	wanted        []vertex
	credit, price int
	asked, missed int           // of the edges that had a detour, lately
	searches      []*fullSearch // each is nil until it is needed
	work          int           // of all the measuring
}

type distances [16]float32

func newLandmarks(n int, directed bool, tables, workers int, measure func(*fullSearch, int, vertex, float64) []float32) *landmarks {
	return &landmarks{
		n: n, directed: directed, measure: measure,
		most: len(distances{}) * tables, price: n/4 + 256, searches: make([]*fullSearch, min(workers, 8)),
	}
}

// sift appends those of some edges that it cannot drop. Their ends count as the vertices that they are merged into.
func (l *landmarks) sift(left, edges []edge, m *margins, merged merger) []edge {
	var tails, heads [64]vertex
	var sure [64]float32
	for part := range slices.Chunk(edges, len(tails)) {
		first := len(left)
		left = append(left, part...)
		part = left[first:]
		for i, e := range part {
			tails[i], heads[i], sure[i] = merged.vertex(e.from), merged.vertex(e.to), roundDown(m.of(e.weight).sure)
		}
		for _, table := range l.tables {
			prefetch.Elements(table[backwards], tails[:len(part)])
			prefetch.Elements(table[forwards], heads[:len(part)])
			count := 0
			for i, e := range part {
				from, to := tails[i], heads[i]
				tails[count], heads[count], sure[count], part[count] = from, to, sure[i], e
				if !leadsWithin(&table[backwards][from], &table[forwards][to], sure[i]) {
					count++
				}
			}
			part = part[:count]
		}
		left = left[:first+len(part)]
	}
	return left
}

// within reports whether the way from one vertex to another through some landmark is at most so long.
func (l *landmarks) within(from, to vertex, limit float32) bool {
	for _, table := range l.tables {
		if leadsWithin(&table[backwards][from], &table[forwards][to], limit) {
			return true
		}
	}
	return false
}

// extend carries the distances along a way over a newly kept edge. That spares a new leaf the wait for the next measuring.
func (l *landmarks) extend(way int, from, to vertex, weight float64) {
	for _, table := range l.tables {
		near, far := &table[way][from], &table[way][to]
		for i, distance := range near {
			if sum := float64(distance) + weight; sum < float64(far[i]) {
				far[i] = roundUp(sum)
			}
		}
	}
}

func roundUp(x float64) float32 {
	if rounded := float32(x); float64(rounded) < x {
		return math.Float32frombits(math.Float32bits(rounded) + 1)
	}
	return float32(x)
}

func roundDown(x float64) float32 {
	if rounded := float32(x); float64(rounded) > x {
		return math.Float32frombits(math.Float32bits(rounded) - 1)
	}
	return float32(x)
}

// leadsWithin compares the sums by their bits, which rise with them and need no branch.
func leadsWithin(to, from *distances, limit float32) bool {
	least := int32(math.MaxInt32)
	for i := 0; i < len(to); i += 4 {
		least = min(least, int32(math.Float32bits(to[i]+from[i])), int32(math.Float32bits(to[i+1]+from[i+1])),
			int32(math.Float32bits(to[i+2]+from[i+2])), int32(math.Float32bits(to[i+3]+from[i+3])))
	}
	return least <= int32(math.Float32bits(limit))
}

// noteDrops takes account of edges that sift has dropped.
func (l *landmarks) noteDrops(count int) { l.asked += count }

// noteMiss takes account of a detour through hub that a search has had to find.
func (l *landmarks) noteMiss(hub vertex, work int) {
	l.credit, l.asked, l.missed = l.credit+work, l.asked+1, l.missed+1
	if !slices.Contains(l.wanted, hub) {
		if len(l.wanted) == len(l.searches) {
			l.wanted = slices.Delete(l.wanted, 0, 1)
		}
		l.wanted = append(l.wanted, hub)
	}
}

// renew measures new landmarks, if they have been paid for. No link may be on trial.
func (l *landmarks) renew(m *work.Meter, horizon float64) {
	price, room := l.price*len(l.wanted), l.most
	if len(l.vertices) >= len(distances{})/2 && l.missed > l.asked*7/8 {
		price, room = 16*price, len(l.tables)*len(distances{})
	}
	if len(l.wanted) == 0 || !(horizon > 1e-30 && horizon < 1e31) || l.credit < price {
		return
	}
	if room == 0 {
		if l.credit < price+16*l.n || !m.TakeSpare(l.firstTableBytes()) {
			return
		}
		l.most, room = len(distances{}), len(distances{})
	}
	columns := make([]int, 0, len(l.wanted))
	for _, v := range l.wanted {
		if column := l.columnFor(v, room); !slices.Contains(columns, column) {
			columns = append(columns, column)
		}
	}
	l.wanted, l.credit, l.asked, l.missed = l.wanted[:0], 0, l.asked/2, l.missed/2
	m.For(len(columns), func(_, i int) {
		if l.searches[i] == nil {
			l.searches[i] = new(fullSearch)
		}
		s, column := l.searches[i], columns[i]
		s.work = 0
		for way, table := range l.tables[column/len(distances{})] {
			if way == forwards || l.directed {
				for v, length := range l.measure(s, way, l.vertices[column], horizon) {
					table[v][column%len(distances{})] = max(length, -length)
				}
			}
		}
	})
	l.price, l.work = l.searches[0].work*3/2, l.work+l.searches[0].work*len(columns)
}

func (l *landmarks) firstTableBytes() int64 {
	perVertex := 4*len(distances{}) + 16*len(l.searches)
	if l.directed {
		perVertex += 4 * len(distances{})
	}
	return int64(perVertex) * int64(l.n)
}

// columnFor makes v a landmark, in place of the oldest if there are as many as there is room for.
func (l *landmarks) columnFor(v vertex, room int) int {
	if column := slices.Index(l.vertices, v); column >= 0 {
		return column
	}
	if len(l.vertices) >= room {
		column := l.oldest
		l.vertices[column], l.oldest = v, (column+1)%len(l.vertices)
		return column
	}
	if len(l.vertices) == len(l.tables)*len(distances{}) {
		var unknown distances
		for i := range unknown {
			unknown[i] = float32(math.Inf(1))
		}
		l.tables = append(l.tables, twoWays(l.directed, func() []distances {
			return slices.Repeat([]distances{unknown}, l.n)
		}))
	}
	l.vertices = append(l.vertices, v)
	return len(l.vertices) - 1
}
