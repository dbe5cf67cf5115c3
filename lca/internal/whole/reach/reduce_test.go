package reach

import (
	"maps"
	"math"
	"slices"
	"testing"

	"github.com/sqlspanner/sqlspanner/internal/helpers/memory"
	"github.com/sqlspanner/sqlspanner/internal/testsupport/testgraphs"
	"github.com/sqlspanner/sqlspanner/lca/internal/kernel/bitset"
	"github.com/sqlspanner/sqlspanner/lca/internal/kernel/work"
	"github.com/sqlspanner/sqlspanner/lca/internal/ruletest"
)

func dagOf(m *work.Meter, family string, arcs, seed int) *dag {
	return condense(m, testgraphs.Shape(family, "none", true, arcs, seed).Graph(), nil).dag(m)
}

// byClosure tells for each arc whether it has a detour, from the set of all that each component reaches.
func byClosure(d *dag) []bool {
	reached, hasDetour := make([]bitset.Set[vertex], len(d.depth)), make([]bool, len(d.heads))
	for c := vertex(len(reached) - 1); c >= 0; c-- {
		reached[c] = bitset.New[vertex](len(reached))
		for _, head := range d.list(c) {
			reached[c].AddAll(reached[head])
		}
		for i, head := range d.list(c) {
			hasDetour[d.first[c]+i] = reached[c].Has(head)
			reached[c].Add(head)
		}
	}
	return hasDetour
}

func TestEveryWayOfDecidingAgreesWithTheClosure(t *testing.T) {
	t.Parallel()
	m := work.New(t.Context(), 2)
	ways := map[string]func(d *dag, tails []vertex) bool{
		"halves": func(d *dag, _ []vertex) bool { return d.byHalves(m, d.behind(m)) },
		"meetings, and sweeps for the rest": func(d *dag, tails []vertex) bool {
			meeting, sweep := d.newMeeting(d.behind(m)), d.newSweep()
			for i, tail := range tails {
				meeting.decide(tail, []int{20, math.MaxInt}[i%2])
			}
			for part := range slices.Chunk(d.inDoubt(tails), sweepWidth) {
				sweep.run(m, part, math.MaxInt)
			}
			return true
		},
	}
	for _, family := range append(slices.Sorted(maps.Keys(testgraphs.DAGs)), "citations") {
		for name, way := range ways {
			d := dagOf(m, family, 30_000, 1)
			if !way(d, d.sift(m)) {
				if family == "random-dag" {
					t.Error("there has been no room for the halves")
				}
				continue
			}
			for arc, hasDetour := range byClosure(d) {
				if (d.fates[arc] == implied) != hasDetour {
					t.Fatalf("%s by %s: the arc %d has the fate %d", family, name, arc, d.fates[arc])
				}
			}
		}
	}
}

// Sweeps alone take far more steps for an arc, and the more the larger the dag.
func TestLargeDAGsTakeFewSteps(t *testing.T) {
	ruletest.SkipIfShort(t)
	t.Parallel()
	for family := range testgraphs.DAGs {
		m := work.New(t.Context(), 2)
		d, tight := dagOf(m, family, 400_000, 1), work.New(memory.WithSpare(t.Context(), 0), 2)
		swept, sweep := 0, d.newSweep()
		for part := range slices.Chunk(d.meet(m, d.sift(m)), sweepWidth) {
			swept += sweep.run(m, part, math.MaxInt)
		}
		if swept > 10*len(d.heads) {
			t.Errorf("%s: the sweeps take %d steps for an arc", family, swept/len(d.heads))
		}
		steps, meeting := 0, d.newMeeting(d.behind(m))
		for _, tail := range d.sift(m) {
			steps += meeting.decide(tail, math.MaxInt)
		}
		if most := map[bool]int{true: 80, false: 10}[family == "random-dag"]; steps > most*len(d.heads) {
			t.Errorf("%s: %d steps for an arc", family, steps/len(d.heads))
		}
		if !slices.Equal(dagOf(m, family, 400_000, 1).reduce(m, false, math.MaxInt), d.reduce(tight, false, math.MaxInt)) {
			t.Errorf("%s: the arcs depend on the budget", family)
		}
	}
}
