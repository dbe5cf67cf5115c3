package greedy

import (
	"github.com/sqlspanner/sqlspanner/lca/internal/kernel"
	"github.com/sqlspanner/sqlspanner/lca/internal/whole/forest"
)

// plain is the greedy rule with no shortcut but the components. Its answers are the released ones, also
// where only rounding tells two paths apart, so the faster searches leave all such edges to it.
type plain struct {
	stretch  float64
	directed bool
	n        int
	kept     []edge
	// The lists, with the first so many of kept, are made only if there is a search.
	lists  [2][][]arc
	listed int
	search *lengthSearch
	parts  forest.Components // nil if directed
}

func newPlain(n int, stretch float64, directed bool) *plain {
	p := &plain{stretch: stretch, directed: directed, n: n}
	if !directed {
		p.parts = forest.NewComponents(n)
	}
	return p
}

// decide is the whole rule, for the edges in their order.
func (p *plain) decide(e edge) {
	if verdict := p.byComponents(e); verdict == keep || verdict == unsure && p.detour(e) == nil {
		p.add(e)
	}
}

type verdict uint8

const (
	unsure verdict = iota
	keep
	drop
	// twin is for an edge whose only detours have one of its own length, and others of length 0.
	twin
)

// byComponents may run ahead of add, since the spanner connects whatever the edges so far do.
func (p *plain) byComponents(e edge) verdict {
	switch {
	case p.directed:
	case p.parts.Join(e.from, e.to):
		return keep
	case float64(p.parts.Size(e.from)-1) <= p.stretch:
		// No kept edge is heavier than this one, and no path is longer than its component has vertices.
		return drop
	}
	return unsure
}

// detour returns nil if there is none.
func (p *plain) detour(e edge) []vertex {
	if p.search == nil {
		p.lists = twoWays(p.directed, func() [][]arc { return make([][]arc, p.n) })
		p.search = newLengthSearch(p.n, adjacencyOf(p.lists[forwards]), adjacencyOf(p.lists[backwards]))
	}
	for _, k := range p.kept[p.listed:] {
		p.lists[forwards][k.from] = append(p.lists[forwards][k.from], arc{k.to, k.weight})
		p.lists[backwards][k.to] = append(p.lists[backwards][k.to], arc{k.from, k.weight})
	}
	p.listed = len(p.kept)
	path := p.search.find(e.from, e.to, p.stretch, e.weight)
	if path == nil && p.directed && p.search.nearMiss {
		return p.search.findAgain(e.from, e.to, p.stretch, e.weight)
	}
	return path
}

func (p *plain) add(e edge) { p.kept = append(p.kept, e) }

// keptLists lists an edge at its later end, and an arc at its tail.
func (p *plain) keptLists() keptLists {
	far := kernel.Group(p.n, func(add func(int, vertex)) {
		for _, e := range p.kept {
			if p.directed {
				add(int(e.from), e.to)
			} else {
				add(int(e.to), e.from)
			}
		}
	})
	return func(list []vertex, u vertex) []vertex { return append(list, far.Of(u)...) }
}
