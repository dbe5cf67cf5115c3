// Package groups works through the graphs of a table that has one for each group of its rows.
package groups

import (
	"cmp"
	"context"
	"errors"
	"sync"
	"sync/atomic"

	"golang.org/x/sync/semaphore"

	"github.com/sqlspanner/sqlspanner/internal/graph"
	"github.com/sqlspanner/sqlspanner/internal/helpers/memory"
	"github.com/sqlspanner/sqlspanner/internal/helpers/parallel"
	"github.com/sqlspanner/sqlspanner/internal/helpers/progress"
)

// Job is some work on each group. Small groups go side by side, and one that would hold the others up gets all the workers.
type Job struct {
	// Tables are the graphs of a call's tables. The first has the edges, and any other may be nil.
	Tables []*graph.Graph
	// Extra has the keys of groups to visit after those of the edges.
	Extra []string
	// Room is the memory for the groups in hand, and Need what one takes with so many workers, if that counts.
	Room    int64
	Need    func(tables []*graph.Graph, workers int) int64
	Workers int
	// Visit gets the number of a group, and its graph for each table.
	Visit func(ctx context.Context, at int, tables []*graph.Graph, workers int) error
}

// Error is the failure of one group.
type Error struct {
	Key string
	Err error
}

func (e *Error) Error() string { return e.Err.Error() }

// Lacking returns the keys that another table has, and the edges lack.
func Lacking(edges, other *graph.Graph) (keys []string) {
	for group := range other.Groups() {
		if key := other.GroupKey(group); edges.FindGroup(key) < 0 {
			keys = append(keys, key)
		}
	}
	return keys
}

// Count returns how many groups it visits.
func (j Job) Count() int { return j.Tables[0].Groups() + len(j.Extra) }

// Key returns that of one.
func (j Job) Key(at int) string {
	if own := j.Tables[0].Groups(); at >= own {
		return j.Extra[at-own]
	}
	return j.Tables[0].GroupKey(at)
}

func (j Job) numberIn(table *graph.Graph, at int) int32 {
	if table == j.Tables[0] && at < table.Groups() {
		return int32(at)
	}
	return table.FindGroup(j.Key(at))
}

// Run visits every group. If some fail, it returns the Error of one, which does not depend on chance.
func (j Job) Run(ctx context.Context) error {
	edges := j.Tables[0]
	rowsAt := func(at int) int { return edges.GroupRows(j.numberIn(edges, at)) }
	var small []int
	left, room := edges.RowCount(), semaphore.NewWeighted(j.Room)
	for at := range j.Count() {
		if rows := rowsAt(at); rows <= edges.RowCount()/8 {
			small = append(small, at)
		} else if err := j.visit(progress.Share(ctx, float64(rows)/float64(left)), at, room, j.Workers, 1); err != nil {
			return err
		} else {
			left -= rows
		}
	}
	var done atomic.Int64
	stage, silent := progress.Share(ctx, 1), progress.Silent(ctx)
	var first struct {
		sync.Mutex
		at  int
		err error
	}
	err := parallel.For(ctx, j.Workers, len(small), func(_, i int) {
		rows := rowsAt(small[i])
		if err := j.visit(silent, small[i], room, max(j.Workers*rows/max(left, 1), 1), j.Workers); err != nil {
			first.Lock()
			defer first.Unlock()
			if first.err == nil || i < first.at {
				first.at, first.err = i, err
			}
			parallel.AbortOn(err)
		}
		progress.Note(stage, int(done.Add(int64(rows))), left)
	})
	return cmp.Or(first.err, err)
}

// visit waits until the room has enough for a group, which is one of so many in hand.
func (j Job) visit(ctx context.Context, at int, room *semaphore.Weighted, workers, inHand int) (err error) {
	tables := make([]*graph.Graph, len(j.Tables))
	for i, table := range j.Tables {
		if table != nil {
			if tables[i], err = table.Group(ctx, workers, j.numberIn(table, at)); err != nil {
				return err
			}
		}
	}
	var need int64
	for ; j.Need != nil; workers-- {
		if need = j.Need(tables, workers); need <= j.Room || workers == 1 {
			break
		}
	}
	if need > j.Room {
		return graph.ErrBudget
	}
	// What only makes a group faster gets the rest of its share.
	share := max(need, j.Room/int64(inHand))
	if err := room.Acquire(ctx, share); err != nil {
		return err
	}
	defer room.Release(share)
	release, fits := memory.Reserve(need)
	defer release()
	if !fits {
		return graph.ErrBudget
	}
	err = j.Visit(memory.WithSpare(ctx, share-need), at, tables, workers)
	if err == nil || errors.Is(err, context.Canceled) || errors.Is(err, graph.ErrBudget) {
		return err
	}
	return &Error{j.Key(at), err}
}
