package pairs

import (
	"slices"

	"github.com/sqlspanner/sqlspanner/lca/internal/kernel"
)

// With many places, most pairs lie far apart, and the network that the near ones need serves them with room to spare.
// A lower bound of their distance shows that, and on graphs like maps a few searches from landmarks give good bounds for all.
// Only a pair that its bound leaves in doubt then takes a search.

const (
	mostLandmarks = 32
	// leastRoots is the number below which searching from all is hardly slower.
	leastRoots = 4 * mostLandmarks
	// nearestPlaces is how many around each root are measured in any case, since the order of the near pairs matters.
	nearestPlaces = 24
)

// isDense reports whether there are many roots, and they have many pairs each.
func (d *demands) isDense() bool {
	return len(d.roots) >= leastRoots && len(d.pairs) >= nearestPlaces*len(d.roots)
}

// estimate gives each pair a lower bound, and reports whether those are good enough to go by.
func (job *problem) estimate(trees trees) bool {
	if job.stretch == infinity || !job.isDense() {
		return false
	}
	// Each landmark is the root that is farthest from those before. Two searches run at a time.
	gaps := slices.Repeat([]float64{infinity}, len(job.roots))
	var found [2][]float64
	var shortfalls []float64
	for count := 0; count < mostLandmarks; count += 3 - job.arcs.Ways() {
		first := slices.Index(gaps, slices.Max(gaps))
		landmarks := [2]*root{&job.roots[first], &job.roots[first]}
		if !job.arcs.Directed {
			// Any other will do, and this one is at least not near an earlier landmark.
			second := (first + 1) % len(gaps)
			for i, gap := range gaps {
				if i != first && i%2 != first%2 && gap > gaps[second] {
					second = i
				}
			}
			landmarks[1] = &job.roots[second]
		}
		trees.stage.For(2, func(worker, i int) {
			t := trees.of(worker)
			t.Start(landmarks[i].vertex, job.arcs.WayFrom(i))
			t.GrowTo(infinity)
			found[i] = append(found[i][:0], t.Distances...)
		})
		for i, distances := range found {
			if count >= mostLandmarks*3/4 {
				shortfalls = job.appendShortfalls(shortfalls, landmarks[i], job.arcs.WayFrom(i), distances)
			}
		}
		for i, distances := range found {
			job.raiseBounds(job.arcs.WayFrom(i), distances)
			for j, r := range job.roots {
				gaps[j] = min(gaps[j], distances[r.vertex])
			}
		}
		passOverStrays(gaps)
	}
	slices.Sort(shortfalls)
	return len(shortfalls) > 0 && shortfalls[len(shortfalls)*3/4] <= (job.stretch-1)/3
}

// passOverStrays sees to it that a few roots which no landmark reaches, as behind a one-way street, do not become the next ones.
func passOverStrays(gaps []float64) {
	var strays []int
	for i, gap := range gaps {
		if gap == infinity {
			strays = append(strays, i)
		}
	}
	for i := 0; i < len(strays) && len(strays) <= len(gaps)/4; i++ {
		gaps[strays[i]] = 0
	}
}

// appendShortfalls appends by what share the distances of a landmark's own pairs exceed their bounds so far.
func (job *problem) appendShortfalls(shortfalls []float64, landmark *root, way int, distances []float64) []float64 {
	for _, at := range landmark.pairs {
		if p := &job.pairs[at]; landmark.way == way && 0 < distances[p.far] && distances[p.far] < infinity {
			shortfalls = append(shortfalls, distances[p.far]/p.distance-1)
		}
	}
	return shortfalls
}

// raiseBounds uses the triangle inequality with the distances along a way from a landmark.
func (job *problem) raiseBounds(way int, distances []float64) {
	for at := range job.pairs {
		job.meter.Poll(at)
		p := &job.pairs[at]
		r := &job.roots[p.root]
		near, far := distances[r.vertex], distances[p.far]
		if r.way != way || !job.arcs.Directed && near > far {
			near, far = far, near
		}
		if near < infinity {
			p.distance = max(p.distance, float64(far*(1-job.margin))-float64(near*(1+job.margin)))
		}
	}
}

// measureNearest grows a root's tree over the places around it.
func (job *problem) measureNearest(t *kernel.Tree, r *root) {
	for seen, places := 0, 0; places < nearestPlaces && t.Radius() < infinity; {
		t.Grow()
		for ; seen < len(t.Reached); seen++ {
			if job.isPlace[t.Reached[seen]] {
				places++
			}
		}
	}
	job.refine(t, r)
}

// refine takes over what a root's tree knows: the distances that are final, and that the others are no shorter.
func (job *problem) refine(t *kernel.Tree, r *root) {
	for _, at := range r.pairs {
		p := &job.pairs[at]
		job.setDistance(p, max(p.distance, min(t.Distances[p.far], t.Radius())))
	}
}

// isServedAfterAll measures a pair that its estimate does not show to be served, and asks again.
func (l *lane) isServedAfterAll(at int32) bool {
	if !l.isEstimated {
		return false
	}
	p := &l.pairs[at]
	r := &l.roots[p.root]
	before, t := p.distance, l.treeFrom(r)
	t.Distance(p.far)
	l.refine(t, r)
	l.Steps += len(r.pairs)
	if p.distance == infinity {
		l.known[at] = 0
		return true
	} else if p.distance == before {
		return false
	}
	l.measured[p.root] = measured{}
	return l.isServed(at)
}
