package best

import (
	"github.com/sqlspanner/sqlspanner/lca/internal/kernel"
	"github.com/sqlspanner/sqlspanner/lca/internal/kernel/exact"
)

// shortcutLinks is how many of an end's kept edges findShortcut tries.
const shortcutLinks = 8

// findShortcut looks for one kept edge that leads so far towards the other end that a strictly shorter edge of the graph
// covers the rest, counted at the stretch times its length. By induction on length, that edge has a path so long,
// however the spanner changes. So the detour depends on one kept edge alone, as most do where points lie in space.
func (m *mover) findShortcut(id edge) bool {
	if !m.shortcuts {
		return false
	}
	ends, weight := m.Ends[id], m.Lengths[id]
	for way, a := range m.Along {
		// Without arcs, both ways have one adjacency and one graph.
		links, weights, end := a.Links[ends[way]], a.Lengths[ends[way]], m.Vertices[ends[1-way]]
		source := m.Source[1-way]
		for i, l := range links[:min(len(links), shortcutLinks)] {
			if weights[i] > m.Promise.Stretch*weight {
				break
			}
			m.Steps += 2 * kernel.LookupSteps
			j := source.Adjacency(end, m.Vertices[l.To])
			if j < 0 || m.Blocks(l) {
				continue
			}
			if rest := source.Weights(end, j, j+1); rest[0] < weight && weights[i] <= float64(m.Promise.Stretch*(weight-rest[0]))*(1-exact.Slack) {
				m.detours = append(m.detours, id, 1, l.Edge)
				return true
			}
		}
	}
	return false
}

// tryShortcuts turns findShortcut on if it serves enough of a sample of the dropped edges.
func (t *team) tryShortcuts() {
	if t.Lengths == nil || t.Faults > 0 {
		return
	}
	m, r, tried, served := &t.movers[0], kernel.RandomFor(0, 0), 0, 0
	t.shortcuts = true
	m.Begin(noEdge, 0)
	for range min(len(t.Ends), 512) {
		if id := edge(r.Below(len(t.Ends))); !t.Kept.Has(id) {
			if tried++; m.findShortcut(id) {
				served++
			}
		}
	}
	t.endBatch()
	t.shortcuts = 4*served > tried
}
