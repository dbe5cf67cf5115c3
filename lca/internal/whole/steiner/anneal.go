package steiner

import (
	"math"
	"slices"

	"github.com/sqlspanner/sqlspanner/lca/internal/kernel"
	"github.com/sqlspanner/sqlspanner/lca/internal/kernel/work"
)

// These change how short the tree is, and never whether it joins the places.
const (
	// firstHeat is about how much a move may at first lengthen the tree, as a share of a typical key path.
	firstHeat = 0.08
	// rejoinChance is that of a move being a rejoin, and not an insert.
	rejoinChance = 0.3
)

// course is one run from warm to cold. It ends with its steps or its sweeps, in each of which every key vertex gets a move.
type course struct{ heat, steps, sweeps float64 }

// courses returns what some effort buys. The first are the same for any, and a large graph gets less for its size than a small one.
func (p *problem) courses(effort int) []course {
	size := float64(len(p.Ends))
	unit := min(6000*size, 5e5*math.Sqrt(size))
	all := []course{{0, max(unit/16, 1e5), 16}, {firstHeat, unit, 500}, {firstHeat, unit * float64(effort-1), 500 * float64(effort-1)}}
	return all[:min(effort+1, len(all))]
}

// key is a key vertex, with the length of the key path that leads to it.
type key struct {
	vertex vertex
	length float64
}

// annealer remembers the shortest tree that it has come across.
type annealer struct {
	*search
	keys []key
	// typical is the median length of the key paths.
	typical float64

	shortest, present []edge
	shortestLength    float64
}

// improve returns a tree that is no longer than the one it starts from.
func (p *problem) improve(m *work.Meter, kept kernel.Edges, effort int) kernel.Edges {
	if !p.hasChoice() {
		return kept
	}
	courses, steps := p.courses(effort), 0.0
	for _, c := range courses {
		steps += c.steps
	}
	m.Expect(int(steps))
	a := annealer{search: p.newSearch(m), shortestLength: math.Inf(1)}
	for _, c := range courses {
		a.reset(kept)
		a.run(c)
		used := make([]bool, len(p.merged))
		for _, e := range a.shortest {
			u, v := p.ends(e)
			used[u], used[v] = true, true
		}
		kept = p.respan(m, used)
	}
	return kept
}

// hasChoice reports whether there is a vertex that the tree may use or not.
func (p *problem) hasChoice() bool {
	for v, isPlace := range p.isPlace {
		if !isPlace && len(p.arcs.Of(vertex(v))) > 1 {
			return true
		}
	}
	return false
}

func (a *annealer) run(c course) {
	start, done := a.Steps, 0.0
	a.survey()
	for sweep := 0.0; done < 1 && len(a.present) > 0; sweep++ {
		for i := 0; i < len(a.keys) && done < 1; i++ {
			a.move(a.keys[i], float64(c.heat*max(0.95-done, 0)))
			done = max(float64(a.Steps-start)/c.steps, (sweep+float64(i+1)/float64(len(a.keys)))/c.sweeps)
		}
		a.survey()
	}
}

func (a *annealer) move(k key, heat float64) {
	// Even without heat, a move may lead to a tree that is as long but for rounding.
	slack := a.typical * (float64(heat*a.random.Exponential()) + 1e-9)
	switch a.Add(moveSteps); {
	case a.nodes[k.vertex].degree == 0:
	case a.random.Fraction() < rejoinChance:
		a.end(a.rejoin(k.vertex, slack))
	default:
		a.insert(a.centreNear(k.vertex), 2*max(k.length, a.typical)*a.random.Fraction())
		a.end(a.growth <= slack)
	}
}

// survey lists the key vertices depth first, so that each move is near the last, and notes the tree if it is the shortest.
func (a *annealer) survey() {
	a.keys, a.present = a.keys[:0], a.present[:0]
	var lengths []float64
	total := 0.0
	for _, root := range a.firstPlaces {
		a.makeRoot(root)
		for open := []key{{root, 0}}; len(open) > 0; {
			k := open[len(open)-1]
			if open = open[:len(open)-1]; a.isKey(k.vertex) {
				if a.keys = append(a.keys, k); k.vertex != root {
					lengths, total, k.length = append(lengths, k.length), total+k.length, 0
				}
			}
			for _, arc := range a.arcs.Of(k.vertex) {
				if a.nodes[arc.To].up.Edge == arc.Edge {
					open, a.present = append(open, key{arc.To, k.length + arc.Length}), append(a.present, arc.Edge)
				}
			}
			a.Add(kernel.VertexSteps + len(a.arcs.Of(k.vertex)))
		}
	}
	if slices.Sort(lengths); len(lengths) > 0 {
		a.typical = lengths[len(lengths)/2]
	}
	if total < a.shortestLength {
		a.shortest, a.shortestLength = append(a.shortest[:0], a.present...), total
	}
}
