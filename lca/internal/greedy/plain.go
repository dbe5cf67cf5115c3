package greedy

// plain is the greedy rule with no shortcut but the components. Its answers are the released ones, also
// where only rounding tells two paths apart, so the faster searches leave all such edges to it.
type plain struct {
	stretch  float64
	directed bool
	kept     [2][][]arc
	search   *lengthSearch
	parts    components // nil if directed
}

func newPlain(n int, stretch float64, directed bool) *plain {
	p := &plain{stretch: stretch, directed: directed, kept: twoWays(directed, func() [][]arc { return make([][]arc, n) })}
	if !directed {
		p.parts = newComponents(n)
	}
	return p
}

// decide is the whole rule, for the edges in their order.
func (p *plain) decide(e edge) {
	if verdict := p.byComponents(e); verdict == keep || verdict == unsure && !p.hasDetour(e) {
		p.add(e)
	}
}

type verdict uint8

const (
	unsure verdict = iota
	keep
	drop
)

// byComponents may run ahead of add, since the spanner connects whatever the edges so far do.
func (p *plain) byComponents(e edge) verdict {
	switch {
	case p.directed:
	case p.parts.join(e.from, e.to):
		return keep
	case float64(p.parts.size(e.from)-1) <= p.stretch:
		// No kept edge is heavier than this one, and no path is longer than its component has vertices.
		return drop
	}
	return unsure
}

func (p *plain) hasDetour(e edge) bool {
	if p.search == nil {
		p.search = newLengthSearch(len(p.kept[forwards]), adjacencyOf(p.kept[forwards]), adjacencyOf(p.kept[backwards]))
	}
	return p.search.find(e.from, e.to, p.stretch, e.weight) != nil ||
		p.directed && p.search.nearMiss && p.search.findAgain(e.from, e.to, p.stretch, e.weight) != nil
}

func (p *plain) add(e edge) {
	p.kept[forwards][e.from] = append(p.kept[forwards][e.from], arc{e.to, e.weight})
	p.kept[backwards][e.to] = append(p.kept[backwards][e.to], arc{e.from, e.weight})
}

func (p *plain) appendKept(list []vertex, u vertex) []vertex {
	for _, a := range p.kept[forwards][u] {
		list = append(list, a.to)
	}
	return list
}
