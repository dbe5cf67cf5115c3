package best

import "github.com/sqlspanner/sqlspanner/lca/internal/kernel"

// tactics are the choices of the search that differ between graphs with lengths and those without.
// They change how short the result is, and never whether it is a spanner.
type tactics struct {
	// scale multiplies the allowance, in step with what greedy takes.
	scale float64
	// tries is how many pivots are tried for a broken edge.
	tries int
	// wander is the chance in a hundred that a pivot moves on along a kept edge, and draws the number of further
	// edges that it then looks at, to take the one that leads to the largest hub.
	wander, draws int
	// fewDependents is the number below which a kept edge's dependents hardly count against trying it.
	fewDependents int
	// heat is about the share by which new edges may at first be longer than the one they replace.
	heat float64
	// movesPerUnit is how many of the most expensive moves one unit of effort pays for.
	movesPerUnit int
	// longestMean is the number of edges in a detour above which there is no search.
	longestMean int
}

var (
	withoutLengths = tactics{scale: 1, tries: 2, wander: 40, draws: 4, fewDependents: 6, heat: 0.2, movesPerUnit: 256, longestMean: 64}
	withLengths    = tactics{scale: 1.5, tries: 4, wander: 45, fewDependents: 32, heat: 0.05, movesPerUnit: 16, longestMean: 64}
)

func tacticsFor(g *kernel.Graph) tactics {
	if g.Lengths == nil {
		return withoutLengths
	}
	return withLengths
}
