// Package policy says which way to an answer is the cheaper: to probe a table or to scan it, and to decide edges one by one
// or to build the whole spanner. The answers are the same either way.
//
// No one knows how many more calls will come. So the rule is the same throughout: pay as you go, until that has cost as
// much as the other way would. The total is then at most about twice the least possible.
package policy

import (
	"cmp"
	"math"
	"time"

	"github.com/sqlspanner/sqlspanner/internal/graph"
	"github.com/sqlspanner/sqlspanner/internal/methods"
)

// Costs are what a host's probes take, in the time of so many rows of its scan.
type Costs struct {
	Call, Query, Row int
	// Computing is the work that a call does between two looks for an interrupt.
	Computing int
	// Negligible is so little that a scan is not worth weighing against it.
	Negligible int
	// StepsPerRow is the most steps of the host's machine that a query may take for each row, and still count as a seek.
	StepsPerRow int
}

// IsSeek reports whether a query went straight to its rows. A view's plan can look like a seek and yet pass over many others.
func (c Costs) IsSeek(steps, rows int) bool { return steps <= c.StepsPerRow*(rows+20) }

// ForCall returns the meter of one call, since even that may come to read the whole table. A search gives way to a scan
// when it has cost as much. Without lengths that is sooner, as the scan is then cheap beside the search's own work.
// An edge gives way when it has cost as much as filtering the table, since it may need the whole spanner too.
func (c Costs) ForCall(p methods.Params, searches bool) *Meter {
	m := &Meter{next: c.Negligible}
	switch {
	case searches && p.Weighted:
		m.scans = 1
	case searches:
		m.scans = 0.5
	case coldEdge(p) > expensiveEdge:
		m.scans = 3
	default:
		m.scans = 2
	}
	return m
}

// Meter adds up what probes have cost. The zero value has spent nothing, and weighs that against one scan.
type Meter struct {
	spent, next int
	scans       float64 // what the other way is worth
}

// Spend adds a cost.
func (m *Meter) Spend(rows int) { m.spent += rows }

// ScanIsDue reports whether the probes have cost as much as a scan. It has the table's rows counted ever more rarely,
// and up to twice what has been spent, so that it knows in advance when to look again.
func (m *Meter) ScanIsDue(countRows func(limit int) (int, error)) (bool, error) {
	if m.spent <= m.next {
		return false, nil
	}
	scans := cmp.Or(m.scans, 1)
	rows, err := countRows(int(math.Ceil(float64(2*m.spent) / scans)))
	worth := int(float64(rows) * scans)
	if m.next = worth; worth < m.spent {
		m.next = 2 * m.spent
	}
	return worth < m.spent && err == nil, err
}

// ScansAtOnce reports whether a statement is better served by a scan from its first call on: if it writes the table,
// or goes through all of it with a function that answers many rows faster than it does one by one.
func ScansAtOnce(writes, inBulk bool, readsAllRows func() bool) bool {
	return writes || inBulk && readsAllRows()
}

// ScanEvidence is after how many calls a statement that goes through the table is taken to ask about all of it.
// One with a LIMIT may have ended by then.
const ScanEvidence = 4

// EdgesPerSearch is about the fewest edges that a search decides, if it decides them one by one.
const EdgesPerSearch = 4

// EdgesIn returns how many edges could be decided one by one in the time of so many steps of a search.
func EdgesIn(steps int, p methods.Params) int { return steps / 4 / coldEdge(p) }

func coldEdge(p methods.Params) int { return max(p.Cost().ColdEdge, 1) }

// BuildIsDue reports whether so many edges, decided one by one, cost as much as the whole spanner.
func BuildIsDue(asked int, g *graph.Graph, p methods.Params) bool {
	return asked > 8+g.Size()/coldEdge(p)
}

// An edge is expensive if deciding it alone may take longer than deciding so many in a whole build.
const expensiveEdge = 8192

// MostProbes returns how many probes single edges may make before the whole spanner is built after all.
// Unless one edge can be expensive, counting the edges is enough.
func MostProbes(g *graph.Graph, p methods.Params) int {
	if coldEdge(p) <= expensiveEdge {
		return math.MaxInt
	}
	return max(g.Size()/2, 1<<16)
}

// ShortWaits returns how long a call waits for the survey and then for the whole spanner, in a host that wants calls to
// return soon. It then decides its own edges. If those are expensive, they would hold up the build, and limited is false.
func ShortWaits(p methods.Params) (survey, whole time.Duration, limited bool) {
	return 600 * time.Millisecond, 300 * time.Millisecond, coldEdge(p) <= expensiveEdge
}
