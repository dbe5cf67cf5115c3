package metric

import (
	"math"
	"slices"

	"github.com/sqlspanner/sqlspanner/internal/graph"
)

// Failure is some edges, each by its ends, and some vertices.
type Failure struct {
	Edges    [][2]graph.Vertex
	Vertices []graph.Vertex
}

// Faults says how many edges may fail, or how many vertices.
type Faults struct {
	Count      int
	OfVertices bool
}

// Tester finds the failures that lengthen one trip after another, for one goroutine. It is fastest if those of one end come together.
type Tester struct {
	barredSearch
	// The trip leads along a way from root to target. About so many more of the root are to come.
	root, target vertex
	way, left    int
	// fresh heeds all the bars. lasting has a ball for each number of the root's own links that are barred.
	fresh   ball
	lasting []ball
	bars    []part
	// paths are those that the trip is known to have.
	paths []knownPath
	parts []part
	own   []part
}

type knownPath struct {
	parts  []part
	length float64
}

// NewTester returns one that asks interrupted every so often, and panics with a parallel.Abort if that fails.
func (f *Fallible) NewTester(interrupted func() error) *Tester {
	t := &Tester{barredSearch: barredSearch{Fallible: f, stop: &cancellation{look: interrupted}, barred: make([]bool, f.ways[forward].order()+len(f.ends))}}
	t.lasting = make([]ball, 4)
	t.Forget()
	return t
}

// Forget makes what follows independent of the earlier trips.
func (t *Tester) Forget() {
	for i := range t.lasting {
		t.lasting[i].root, t.lasting[i].ignores = graph.None, true
	}
}

// Trip sets the one in question, which leads from the root to the target, or against the arcs.
func (t *Tester) Trip(root, target graph.Vertex, against bool, left int) {
	t.root, t.target, t.way, t.left, t.paths, t.parts = root, target, wayOf(against), left, t.paths[:0], t.parts[:0]
}

func wayOf(against bool) int {
	if against {
		return backward
	}
	return forward
}

// Cut returns a failure that leaves the trip no path within a limit. The edge between its ends never fails.
func (t *Tester) Cut(limit float64, faults Faults) (f Failure, found bool) {
	defer t.lift(0)
	if found = t.cuts(limit, faults.Count, faults.OfVertices); found {
		f = t.failureOf(t.bars)
	}
	return f, found
}

// cuts leaves the parts barred that it has needed, if it finds any.
func (t *Tester) cuts(limit float64, faults int, ofVertices bool) bool {
	path, before := t.find(limit), len(t.bars)
	if len(path) <= 1 || faults == 0 {
		return path == nil
	}
	// No fault is on two of some disjoint paths.
	next := path
	for range faults {
		t.barAll(next, ofVertices)
		if next = t.find(limit); len(next) <= 1 {
			break
		}
	}
	if t.lift(before); next != nil {
		return false
	} else if ofVertices {
		path = path[1 : len(path)-1]
	}
	return t.cutsWithOneOf(path, limit, faults, ofVertices)
}

// cutsWithOneOf is cuts, with a fault among every other part of a stretch of a path. If a half of that can be done without, none is in it.
func (t *Tester) cutsWithOneOf(parts []part, limit float64, faults int, ofVertices bool) bool {
	middle, before := len(parts)/4*2, len(t.bars)
	if len(parts) < 8 {
		middle = 0
	}
	for _, half := range [2][]part{parts[:middle+1], parts[min(middle+2, len(parts)):]} {
		if len(half) == 1 || len(half) >= 8 {
			t.barEveryOther(half)
			found := t.cuts(limit, faults-1, ofVertices)
			if found && len(half) == 1 {
				return true
			} else if t.lift(before); !found {
				continue
			}
		}
		if len(half) > 0 && t.cutsWithOneOf(half, limit, faults, ofVertices) {
			return true
		}
	}
	return false
}

// EachCut visits each edge, and if asked each vertex, whose failure alone leaves the trip no path within a limit.
// It reports false, and visits none, if there is no such path anyway. The visit may ask for a Distance,
// and returns edges and vertices that need none.
func (t *Tester) EachCut(limit float64, alsoVertices bool, visit func(Failure) Failure) bool {
	path := t.find(limit)
	if path == nil {
		return false
	}
	var each func(parts []part)
	harmless := map[part]bool{}
	each = func(parts []part) {
		if parts = slices.DeleteFunc(parts, func(p part) bool { return harmless[p] }); len(parts) == 0 {
			return
		}
		t.bars = append(t.bars, parts...)
		t.mark(true)
		spared := t.find(limit) != nil
		if t.lift(0); !spared && len(parts) == 1 {
			for _, p := range t.partsOf(visit(t.failureOf(parts))) {
				harmless[p] = true
			}
		} else if !spared {
			each(parts[:len(parts)/2])
			each(parts[len(parts)/2:])
		}
	}
	each(slices.DeleteFunc(slices.Clone(path), func(p part) bool { return !alsoVertices && t.isVertex(p) }))
	return true
}

// Distance returns that of the trip after a failure, which is infinite if there is no path.
func (t *Tester) Distance(f Failure) float64 {
	t.bars = append(t.bars, t.partsOf(f)...)
	t.mark(true)
	defer t.lift(0)
	t.fresh.start(t.Fallible, t.root, t.way, nil)
	if t.search(&t.fresh, math.Inf(1), true, 1) == nil {
		return math.Inf(1)
	}
	return t.length
}

// Bottlenecks returns the edges and vertices that all the trip's paths pass: those of one path past which nothing leads from its earlier vertices.
func (t *Tester) Bottlenecks() Failure {
	path := slices.Concat([]part{part(t.root)}, t.find(math.Inf(1)), []part{part(t.target)})
	places, lists := slices.Repeat([]int32{-1}, t.ways[forward].order()), t.ways[min(t.way, len(t.ways)-1)]
	for i := 0; i < len(path); i += 2 {
		places[path[i]] = int32(i)
	}
	var found []part
	furthest := 0
	for i := 1; i < len(path); i += 2 {
		for open := []vertex{vertex(path[i-1])}; len(open) > 0; open = open[1:] {
			t.stop.poll(len(lists.of(open[0])))
			for _, l := range lists.of(open[0]) {
				if places[l.to] < 0 {
					places[l.to], open = 0, append(open, l.to)
				} else if t.edgePart(l) != path[i] {
					furthest = max(furthest, int(places[l.to]))
				}
			}
		}
		if furthest < i {
			found = append(found, path[i])
		}
		if furthest <= i+1 {
			found = append(found, path[i+1])
		}
	}
	return t.failureOf(found)
}

// partsOf leaves out the edges that the network does not have.
func (t *Tester) partsOf(f Failure) (parts []part) {
	for _, v := range f.Vertices {
		parts = append(parts, part(v))
	}
	for _, ends := range f.Edges {
		if e, ok := slices.BinarySearchFunc(t.ends, ends, func(a, b [2]vertex) int { return slices.Compare(a[:], b[:]) }); ok {
			parts = append(parts, t.edgePart(link{onward: uint32(e)}))
		}
	}
	return parts
}

func (t *Tester) isVertex(p part) bool { return int(p) < t.ways[forward].order() }

func (t *Tester) failureOf(parts []part) (f Failure) {
	for _, p := range slices.Sorted(slices.Values(parts)) {
		if t.isVertex(p) {
			f.Vertices = append(f.Vertices, vertex(p))
		} else {
			f.Edges = append(f.Edges, t.ends[int(p)-t.ways[forward].order()])
		}
	}
	return f
}

func (t *Tester) barAll(path []part, ofVertices bool) {
	if ofVertices {
		path = path[1:]
	}
	t.barEveryOther(path)
}

func (t *Tester) barEveryOther(parts []part) {
	for i := 0; i < len(parts); i += 2 {
		if p := parts[i]; !t.barred[p] && p != part(t.root) && p != part(t.target) {
			t.barred[p], t.bars = true, append(t.bars, p)
		}
	}
}

func (t *Tester) mark(barred bool) {
	for _, p := range t.bars {
		t.barred[p] = barred
	}
}

// lift leaves the first so many bars.
func (t *Tester) lift(count int) {
	for _, p := range t.bars[count:] {
		t.barred[p] = false
	}
	t.bars = t.bars[:count]
}

// find returns a path within a limit that avoids the bars, or nil.
func (t *Tester) find(limit float64) []part {
	t.own = t.own[:0]
	for _, known := range t.paths {
		at := slices.IndexFunc(known.parts, func(p part) bool { return t.barred[p] })
		if t.stop.poll(len(known.parts)); at < 0 && known.length <= limit {
			return known.parts
		} else if (at == 0 || at == 1) && !slices.Contains(t.own, known.parts[at]) {
			t.own = append(t.own, known.parts[at])
		}
	}
	slices.Sort(t.own)
	for _, own := range [2][]part{nil, t.own} {
		if t.left < 2 || len(own) >= len(t.lasting) {
			break
		}
		b := &t.lasting[len(own)]
		if b.root != t.root || b.way != t.way || !slices.Equal(b.own, own) {
			b.start(t.Fallible, t.root, t.way, own)
		}
		if path := t.search(b, limit, false, t.left); path != nil || t.refused == 0 {
			return path
		} else if len(t.own) == 0 {
			break
		}
	}
	t.fresh.start(t.Fallible, t.root, t.way, nil)
	return t.search(&t.fresh, limit, false, 1)
}

func (t *Tester) search(near *ball, limit float64, shortest bool, left int) []part {
	t.limit, t.shortest = limit, shortest
	if t.between(near, t.target, left); t.length < 0 {
		return nil
	}
	first := len(t.parts)
	t.parts = t.appendPath(t.parts, near)
	t.paths = append(t.paths, knownPath{t.parts[first:], t.length})
	return t.parts[first:]
}
