package best

import (
	"github.com/sqlspanner/sqlspanner/lca/internal/exact"
	"github.com/sqlspanner/sqlspanner/lca/internal/search"
)

// shortcutLinks is how many of an end's kept edges findShortcut tries.
const shortcutLinks = 8

// findShortcut looks for one kept edge that leads so far towards the other end that a strictly shorter edge of the graph
// covers the rest, counted at the stretch times its length. By induction on length, that edge has a path so long,
// however the spanner changes. So the detour depends on one kept edge alone, as most do where points lie in space.
func (m *mover) findShortcut(id edgeID) bool {
	if !m.shortcuts {
		return false
	}
	ends, weight := m.edges[id].ends, m.weights[id]
	for way, a := range m.along {
		// Without arcs, both ways have one adjacency and one graph.
		links, weights, end := a.Links[ends[way]], a.Weights[ends[way]], m.vertices[ends[1-way]]
		graph := m.graphs[1-way]
		for i, l := range links[:min(len(links), shortcutLinks)] {
			if weights[i] > m.stretch*weight {
				break
			}
			m.Steps += 2 * search.LookupSteps
			j := graph.Adjacency(end, m.vertices[l.To])
			if j < 0 || l.Slot == m.Without {
				continue
			}
			if rest := graph.Weights(end, j, j+1); rest[0] < weight && weights[i] <= float64(m.stretch*(weight-rest[0]))*(1-exact.Slack) {
				m.detours = append(m.detours, slotID(id), 1, l.Slot)
				return true
			}
		}
	}
	return false
}

// tryShortcuts turns findShortcut on if it serves enough of a sample of the dropped edges.
func (t *team) tryShortcuts() {
	if t.weights == nil {
		return
	}
	m, r, tried, served := &t.movers[0], randomFor(0, 0), 0, 0
	t.shortcuts = true
	m.Begin(noSlot, 0)
	for range min(len(t.edges), 512) {
		if id := edgeID(r.below(len(t.edges))); !t.edges[id].isKept() {
			if tried++; m.findShortcut(id) {
				served++
			}
		}
	}
	t.endBatch()
	t.shortcuts = 4*served > tried
}
