package core

import (
	"bytes"
	"context"

	"github.com/sqlspanner/sqlspanner/internal/graph"
	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/groups"
)

// labels are those of the rows that a Loader is about to get.
type labels struct {
	tags   []int64
	groups []int32
	taken  int

	key, lastKey []byte
	keys         []graph.ID
}

// Label says of the next so many rows what the table's columns call for: a tag for each if they are Tagged, by which
// PickedRows gives it back, and the values in each column of Per. The tags are not copied.
func (l *Loader) Label(rows int, tags []int64, per [][]Value) (err error) {
	next := &l.next
	next.tags, next.groups, next.taken = tags, next.groups[:0], 0
	for row := 0; row < rows && l.builder.Grouped; row++ {
		if next.key, err = AppendKey(next.key[:0], &l.columns, per, row); err != nil {
			return err
		}
		if row > 0 && bytes.Equal(next.key, next.lastKey) {
			next.groups = append(next.groups, next.groups[row-1])
			continue
		}
		next.groups = append(next.groups, l.builder.GroupOf(next.key))
		next.key, next.lastKey = next.lastKey, next.key
	}
	return nil
}

func (l *Loader) labelled() bool { return l.columns.Tagged || l.builder.Grouped }

// passLabel hands the next row's labels to the builder, if it is an edge.
func (l *Loader) passLabel(isEdge bool) {
	if isEdge && l.columns.Tagged {
		l.builder.Tag(l.next.tags[l.next.taken])
	}
	if isEdge && l.builder.Grouped {
		l.builder.Assign(l.next.groups[l.next.taken])
	}
	l.next.taken++
}

// nextKeys returns the groups of so many rows, for their fingerprint.
func (l *Loader) nextKeys(rows int) []graph.ID {
	next := &l.next
	next.keys = next.keys[:0]
	for i := 0; i < rows && l.builder.Grouped; i++ {
		next.keys = append(next.keys, l.builder.Key(next.groups[next.taken+i]))
	}
	return next.keys
}

// checkGroups makes the checks of a table's IDs for each group by itself.
func (l *Loader) checkGroups(ctx context.Context, g *graph.Graph, workers int) error {
	if err := CheckGroupKeys(&l.columns, g.Groups(), g.GroupKey); err != nil || l.columns.Space == 0 && (l.columns.Places || !l.columns.MayFail(g)) {
		return err
	}
	return namingGroup(&l.columns, groups.Job{
		Tables: []*graph.Graph{g}, Workers: max(workers, 1),
		Visit: func(_ context.Context, _ int, tables []*graph.Graph, _ int) error {
			return l.check(ctx, tables[0], 1, true)
		},
	}.Run(ctx))
}
