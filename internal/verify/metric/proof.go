package metric

import (
	"context"
	"math"
	"math/bits"
	"slices"

	"github.com/sqlspanner/sqlspanner/internal/graph"
	"github.com/sqlspanner/sqlspanner/internal/helpers/parallel"
	"github.com/sqlspanner/sqlspanner/internal/helpers/progress"
)

// The proof of all pairs is by induction on their length. If a path from p to r leaves r closer to q by the path's length over the stretch,
// then (p, q) is within the stretch provided that the shorter pair (r, q) is. A few paths around p show that for all q beyond some
// reach (spokes.go). The points for which they do not, as on a coast, have their pairs proved in groups (fringe.go).

// Proof is what Prove has found.
type Proof struct {
	// Most is the greatest stretch of a pair, unless there are suspects.
	Most float64
	// Suspects each have a pair beyond the stretch. Any other such pair shares a point with a shorter one.
	Suspects []graph.Vertex
}

// Claim is what to prove.
type Claim struct {
	// Beyond says whether a pair is beyond the stretch.
	Beyond  func(distance, length float64) bool
	Stretch float64
	// Leeway is the share by which Most may fall short. Without any, each pair that nearly ties for it takes a search.
	Leeway float64
	// MostSuspects is the number above which the proof gives up.
	MostSuspects int
}

// leastExact is the stretch below which Most may be only that of some pairs. The closer to 1, the less does a path prove.
const leastExact = 1.01

// prover is one worker's.
type prover struct {
	Claim
	*Walker
	*spokes
	Proof
	outlooks  []outlook
	isSuspect []bool   // by the earlier waves
	nearest   []vertex // along the links
	nearby    []vertex
}

// Prove goes by waves of tasks, each of which knows what the earlier waves have found. So the workers play no part in the result.
func (a *Atlas) Prove(ctx context.Context, claim Claim, workers int) (Proof, error) {
	total, isSuspect, team := Proof{Most: 1}, make([]bool, len(a.At)), make([]*prover, workers)
	var outlooks []outlook
	var directions *spokes
	run := func(ctx context.Context, tasks int, do func(p *prover, task int)) error {
		for done := 0; done < tasks && len(total.Suspects) <= claim.MostSuspects; {
			wave := make([]prover, min(max(done/4, 8), tasks-done))
			err := parallel.For(ctx, workers, len(wave), func(worker, i int) {
				if progress.Note(ctx, done+i, tasks); team[worker] == nil {
					team[worker] = &prover{Claim: claim, Walker: a.NewWalker(ctx.Err), isSuspect: isSuspect}
				}
				p := team[worker]
				p.Proof, p.outlooks, p.spokes = Proof{Most: total.Most}, nil, directions
				do(p, done+i)
				wave[i].Proof, wave[i].outlooks = p.Proof, p.outlooks
			})
			if done += len(wave); err != nil {
				return err
			}
			for i := range wave {
				total.Most, outlooks = max(total.Most, wave[i].Most), append(outlooks, wave[i].outlooks...)
				for _, v := range wave[i].Suspects {
					if !isSuspect[v] {
						isSuspect[v], total.Suspects = true, append(total.Suspects, v)
					}
				}
			}
		}
		return nil
	}
	const samples, size = 64, 256
	n := int(a.distinct())
	// A sample gives a first idea of the greatest stretch.
	if err := run(progress.Share(ctx, 0.05), samples+1, func(p *prover, task int) {
		if task == samples {
			p.joinTwins()
		} else if task%16 == 0 {
			p.takeNearest(vertex(task*n/samples), n, true)
		} else {
			p.takeNearest(vertex(task*n/samples), 128, true)
		}
	}); err != nil {
		return total, err
	}
	directions = newSpokes(a.Space == graph.Flat && a.cells[0].low[2] < a.cells[0].high[2], claim.bar(total.Most))
	err := run(progress.Share(ctx, 0.8), (n+size-1)/size, func(p *prover, task int) {
		for v := task * size; v < min((task+1)*size, n); v++ {
			p.lookAround(vertex(v))
		}
	})
	if err == nil && len(outlooks) > 1 {
		f := newFringe(a, outlooks, claim.bar(total.Most))
		err = run(progress.Share(ctx, 1), len(f.tasks), func(p *prover, task int) { f.prove(p, f.tasks[task]) })
	}
	return total, err
}

// bar returns the stretch within which a pair needs no measuring, given the greatest so far.
func (c Claim) bar(most float64) float64 {
	if most*1.001 < c.Stretch {
		most *= 1 + c.Leeway
	}
	return min(max(most, leastExact), c.Stretch, 1e100) * (1 + 1e-13)
}

// judge takes account of a pair's distance, and reports whether that is within the stretch.
func (p *prover) judge(u, v vertex, distance float64) bool {
	length := p.Length(u, v)
	if p.Beyond(distance, length) {
		p.Suspects = append(p.Suspects, u)
		return false
	} else if distance > p.Most*length {
		p.Most = distance / length
	}
	return true
}

// measure is judge after a search.
func (p *prover) measure(u, v vertex) bool {
	return p.judge(u, v, p.between(u, v, p.bar(p.Most), p.Stretch*(1+1e-9)*p.Length(u, v), math.MaxInt))
}

// joinTwins sees that each is no way from its original.
func (p *prover) joinTwins() {
	n, isJoined := int(p.distinct()), make([]bool, len(p.At))
	for i, original := range p.originals {
		if !isJoined[original] {
			p.begin(original)
			for x := p.step(nil, 0); x != graph.None; x = p.step(nil, 0) {
				isJoined[x] = true
			}
		}
		if twin := vertex(n + i); !isJoined[twin] {
			p.judge(twin, original, math.Inf(1))
		}
	}
}

// takeNearest judges the pairs of a vertex with the nearest along the links, until it has taken so many. It reports whether all are within the stretch.
func (p *prover) takeNearest(u vertex, count int, anew bool) bool {
	if anew {
		p.begin(u)
		p.nearest = p.nearest[:0]
	}
	for len(p.nearest) < count {
		v := p.step(nil, math.Inf(1))
		if v == graph.None {
			break
		} else if v != u && v < p.distinct() {
			if p.nearest = append(p.nearest, v); !p.judge(u, v, p.Distances[v]) {
				return false
			}
		}
	}
	return true
}

// lookAround proves the pairs of a vertex up to some reach, and notes its outlook beyond that unless no spoke is left open.
func (p *prover) lookAround(u vertex) {
	const mostNearby = 4
	o, spokes := outlook{vertex: u, open: make([]uint64, (len(p.all)+63)/64)}, len(p.all)
	count := int(min(12*math.Pow(0.7*p.axes/math.Acos(1/p.bar(p.Most)), p.axes), 1000))
	for turn, left := 0, spokes; ; turn, count = turn+1, 2*count {
		if !p.takeNearest(u, count, turn == 0) {
			return
		} else if o.reach = 0; len(p.nearest) > 0 {
			o.reach = p.Distances[p.nearest[len(p.nearest)-1]]
		}
		before := left
		if left = p.shutAll(&o); left == 0 || turn == 3 || len(p.nearest) < count || turn > 0 && 8*left > 7*before && 8*left > spokes {
			break
		}
	}
	for reach := o.reach; ; o.reach /= 1.5 {
		if p.nearby = p.around(p.nearby[:0], u, o.reach*(1+1e-9), mostNearby*count); len(p.nearby) < mostNearby*count {
			if o.reach < reach {
				p.shutAll(&o)
			}
			break
		}
	}
	p.nearby = slices.DeleteFunc(p.nearby, func(v vertex) bool { return v == u || p.Distances[v] <= p.bar(p.Most)*p.Length(u, v) })
	for _, v := range p.nearby {
		if !p.isSuspect[v] && !p.measure(u, v) {
			return
		}
	}
	if slices.Max(o.open) > 0 {
		p.outlooks = append(p.outlooks, o)
	}
}

// shutAll opens all the spokes, shuts those that the paths to the nearest vertices do, and returns how many are left.
func (p *prover) shutAll(o *outlook) (left int) {
	for i := range o.open {
		o.open[i] = math.MaxUint64 >> max(64*(i+1)-len(p.all), 0)
	}
	for _, v := range p.nearest {
		// On the Earth, rounding spoils the bearing over less than a centimetre, and of the very far side.
		if heading := p.heading(o.vertex, &p.At[v]); p.Space == graph.Flat || inner(&heading, &heading) > 1e-10 {
			p.shut(o, heading, p.Length(o.vertex, v), p.Distances[v]/p.bar(p.Most))
		}
	}
	for _, word := range o.open {
		left += bits.OnesCount64(word)
	}
	return left
}
