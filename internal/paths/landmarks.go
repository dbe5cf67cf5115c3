package paths

import (
	"math"
	"sync"

	"github.com/sqlspanner/sqlspanner/internal/helpers/prefetch"
)

// guide decides whether a Network gets landmarks. They pay where balls grow slowly, as on a map, so that
// a search from both ends covers a good part of the graph. Elsewhere they are never made.
type guide struct {
	mu              sync.Mutex
	marks           *landmarks
	making, useless bool
	// plain and led are the searches without landmarks and with them, and indexed those in the index.
	plain, led, indexed tally
}

type tally struct{ searches, work int }

func (t tally) mean() int { return t.work / max(t.searches, 1) }

func (t *tally) add(work int) { t.searches, t.work = t.searches+1, t.work+work }

// Landmarks and the index are each on trial for so many searches.
const landmarkTrial, indexTrial = 32, 8

// A search is short if it takes this share of a full one.
const shortSearch = 32

func (g *guide) note(led bool, work int) {
	g.mu.Lock()
	defer g.mu.Unlock()
	if !led {
		g.plain.add(work)
	} else if g.led.add(work); g.led.work/max(g.led.searches, landmarkTrial) > g.plain.mean()/2 {
		g.marks, g.useless = nil, true
	}
}

func (g *guide) noteIndexed(work int) {
	g.mu.Lock()
	defer g.mu.Unlock()
	g.indexed.add(work)
}

// prefersIndex reports whether the index promises shorter searches than landmarks, be they made or not.
func (g *guide) prefersIndex(full int) bool {
	g.mu.Lock()
	defer g.mu.Unlock()
	switch {
	case g.indexed.searches < indexTrial:
		return true
	case g.marks != nil:
		return g.indexed.mean() < g.led.mean()
	}
	return g.useless || g.indexed.mean() <= full/shortSearch
}

// leads reports whether there are landmarks.
func (g *guide) leads() bool {
	g.mu.Lock()
	defer g.mu.Unlock()
	return g.marks != nil
}

// advise returns the landmarks for a search, if any, and how much work to spend without them first.
// shared says that the search can go on from an earlier one.
func (g *guide) advise(f *Finder, u, v vertex, shared bool) (*landmarks, int) {
	if shared {
		return nil, math.MaxInt
	}
	g.mu.Lock()
	defer g.mu.Unlock()
	if full := f.network.full; g.marks == nil && !g.useless && !g.making && g.plain.work > 3*full && g.plain.mean() > full/shortSearch {
		g.making = true
		func() {
			g.mu.Unlock()
			var marks *landmarks
			defer func() {
				g.mu.Lock()
				g.marks, g.making = marks, false
			}()
			marks = newLandmarks(f, u, f.network.kept.Directed())
		}()
	}
	if g.marks == nil || !g.marks.cover(v) {
		return nil, math.MaxInt
	}
	return g.marks, g.led.mean() / 16
}

// landmarks bound distances from below by the triangle inequality, as in the A* search of Goldberg and Harrelson.
type landmarks struct {
	// rows have each vertex's distances to the landmarks. With arcs, the second half has minus those from them.
	rows     []row
	directed bool
}

type row [16]float32

const landmarksPerVertex = 64 + 4

// newLandmarks picks each landmark as far as it can from the earlier ones, within reach of a vertex.
func newLandmarks(s *Finder, near vertex, directed bool) *landmarks {
	labels := s.reachAll(forwards, near)
	l, nearest := &landmarks{make([]row, len(labels)), directed}, make([]float32, len(labels))
	for v, label := range labels {
		nearest[v] = float32(label)
	}
	count := len(row{})
	if directed {
		count /= 2
	}
	for i := range count {
		mark := near
		for v, distance := range nearest {
			if distance > nearest[mark] {
				mark = vertex(v)
			}
		}
		for v, label := range s.reachAll(backwards, mark) {
			if l.rows[v][i] = single(label); i == 0 || float32(label) < nearest[v] {
				nearest[v] = float32(label)
			}
		}
		if nearest[mark] = 0; math.IsNaN(float64(nearest[near])) {
			nearest[near] = 0
		}
		if directed {
			for v, label := range s.reachAll(forwards, mark) {
				l.rows[v][count+i] = -single(label)
			}
		}
	}
	s.forget()
	return l
}

// single rounds a distance to single precision, or gives NaN, which bounds nothing, if that would lose more than its last bits.
func single(distance float64) float32 {
	if distance == 0 || distance > 1e-30 && distance < 1e30 {
		return float32(distance)
	}
	return float32(math.NaN())
}

func (l *landmarks) cover(v vertex) bool {
	for _, distance := range l.rows[v] {
		if distance > 0 {
			return true
		}
	}
	return false
}

// gap returns about the most that the landmarks show the distance between two vertices to be.
func (l *landmarks) gap(from, to *row) (most float32) {
	for i := range from {
		difference := from[i] - to[i]
		if !l.directed {
			difference = math.Float32frombits(math.Float32bits(difference) &^ (1 << 31))
		}
		if difference > most {
			most = difference
		}
	}
	return most
}

// lead returns the distance from u to v, or NaN, and leaves the labels of all vertices on shortest paths in the corridor.
func (l *landmarks) lead(s *search, u, v vertex) float64 {
	target, rounding := &l.rows[v], 0.0
	for _, distance := range target {
		if most := math.Abs(float64(distance)) * 2 * (slack - 1); most > rounding {
			rounding = most
		}
	}
	// Understating each bound a little also keeps the search from taking equally good paths in a bad order.
	const caution = 1 - 1.0/1024
	key := func(x vertex, label float64) float64 {
		return label + max(float64(float64(l.gap(&l.rows[x], target))*caution)-rounding, 0)
	}
	b := &s.corridor
	b.clear()
	b.set(u, 0, key(u, 0))
	for len(b.queue) > 0 && !(b.queue.least() > b.labels[v]*slack) {
		queued, at := b.queue.pop()
		if label := b.labels[at]; at != v && queued == key(at, label) {
			neighbors, lengths := s.follow(forwards, at)
			prefetch.Elements(l.rows, neighbors[:min(len(neighbors), 16)])
			for i, x := range neighbors {
				if further := label + lengthAt(lengths, i); !(further >= b.labels[x]) {
					b.set(x, further, key(x, further))
					s.prefetch(forwards, x)
				}
			}
		}
	}
	return b.labels[v]
}
