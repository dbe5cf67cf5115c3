package core

import (
	"fmt"
	"math"

	"github.com/sqlspanner/sqlspanner/internal/graph"
	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/background"
	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/groups"
)

// The body of spanner. Each binding fetches the rows in its own way, by one rule: of the rows of a kept edge
// that list its ends in one order, the shortest stays, and among equals the first. With faults, so many more of the next do.

// Kept is a spanner of a loaded table, or one for each of its groups. Any number of goroutines may use it.
type Kept struct {
	g      *graph.Graph
	whole  *graph.EdgeSet
	groups *groups.Answers
}

// Kept builds the call's spanner.
func (in *Input) Kept() (k Kept, err error) {
	if err := in.bind(); err != nil {
		return k, err
	}
	s := in.Graph()
	if k.g = s.graph; k.g.Grouped() {
		k.groups, err = in.answersByGroup()
		return k, err
	}
	started, err := s.start(in.product(), background.Whole)
	if err == nil {
		k.whole, err = await(s, started.Whole)
	}
	return k, err
}

func (in *Input) answersByGroup() (*groups.Answers, error) {
	s := in.Graph()
	started, err := s.start(in.product(), background.Whole)
	if err != nil {
		return nil, err
	}
	answers, err := await(s, started.Groups)
	return answers, namingGroup(&s.columns, err)
}

// HasAll sets has[i] to whether (us[i], vs[i]) is kept in groups[i]. Those are ignored for a table of one graph.
func (k Kept) HasAll(groups []int32, us, vs []graph.Vertex, has []bool) {
	if k.whole != nil {
		k.whole.HasAll(us, vs, has)
		return
	}
	for i, group := range groups {
		at, _ := k.groups.Find(group, us[i], vs[i])
		has[i] = at >= 0
	}
}

// AtLeast returns a number of edges that it is certain to have.
func (k Kept) AtLeast() int {
	if k.whole != nil {
		return k.whole.AtLeast()
	}
	return k.groups.Size()
}

// ParallelRows returns how many rows of one slot stay.
func (c *Call) ParallelRows() int { return c.Params.Faults() + 1 }

// MayHaveRivals reports whether Slot can find any.
func (k Kept) MayHaveRivals() bool { return k.whole == nil || k.g.HasRepeats() }

// Slot returns a number that is the same for just those rows of a kept edge of which only some stay.
// If hasRivals is false, the row is certain to be the only one.
func (k Kept) Slot(groups []int32, row int, u, v graph.Vertex) (slot int64, hasRivals bool) {
	if k.whole != nil {
		return int64(u)<<32 | int64(v), k.g.MayRepeat(u, v)
	}
	at, hasRivals := k.groups.Find(groups[row], u, v)
	if slot = 2 * int64(at); u > v {
		slot++
	}
	return slot, hasRivals
}

// ScoresByGroup calls visit with the tag and the score of each row that is an edge, in a table of groups whose columns are Tagged.
func (in *Input) ScoresByGroup(visit func(tag int64, score float64)) error {
	answers, err := in.answersByGroup()
	if err != nil {
		return err
	}
	g := in.Graph().graph
	for block := range g.RowBlocks(math.MaxInt32) {
		for i, group := range block.Groups {
			visit(g.Tag(block.First+i), answers.Score(group, block.Ends[2*i], block.Ends[2*i+1]))
		}
	}
	return nil
}

// OtherRows returns the error for a table that has not given the rows that its graph was made of.
func (s *Snapshot) OtherRows() error {
	return fmt.Errorf("%s has given other rows the second time that it was read, as a sample, a stream or a table that is being changed does; "+
		"store its rows in a table first, or fetch all the result before you write", s.columns.Table)
}
