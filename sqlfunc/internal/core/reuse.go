package core

import (
	"context"
	"slices"

	"github.com/sqlspanner/sqlspanner/internal/graph"
	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/background"
	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/budget"
	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/fingerprint"
	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/reuse"
)

// Reusing has the loader take the fingerprint of its rows, for Reuse. Call it before the first row. It returns l.
func (l *Loader) Reusing() *Loader {
	l.rows, l.builder.KeepBatches = fingerprint.Empty(), true
	return l
}

// Reuse is Build, unless the store has the graph of these rows. It fails as Build would in either case,
// and leaves the store with at most storeBudget bytes.
func (l *Loader) Reuse(ctx context.Context, workers int, store *reuse.Store, storeBudget int64) (*reuse.Entry, error) {
	key := reuse.Key{Rows: *l.rows, Graph: l.columns.Key().GivenRows()}
	if found := store.Find(key); found != nil {
		defer l.Discard()
		if l.builder.Footprint()+graph.Footprint(0, found.Graph.Order(), false) > l.budget {
			return nil, graph.ErrBudget
		}
		store.Shrink(storeBudget)
		return found, l.check(ctx, found.Graph, workers, false)
	}
	store.Shrink(storeBudget - l.builder.MostFootprint())
	g, err := l.Build(ctx, workers)
	if err != nil {
		return nil, err
	}
	return store.Add(key, g, storeBudget), nil
}

// Reusing has a loaded snapshot take finished spanners from its graph's entry, and leave its own there.
// Call it before the snapshot is used. It returns s.
func (s *Snapshot) Reusing(entry *reuse.Entry) *Snapshot {
	s.shared = entry
	return s
}

// adopt gives a spanner that has no stages those that other statements have finished, and returns their bytes.
// It takes none that this snapshot's budget would refuse to build, so that errors do not depend on what ran before.
func (s *Snapshot) adopt(p budget.Product, known *spanner) int64 {
	if s.shared == nil || known.build.Stages() > 0 {
		return 0
	}
	build := s.shared.Spanner(p)
	if build.Stages() == 0 {
		return 0
	}
	if _, err := s.budget.Workers(p, false, 1); err != nil {
		return 0
	}
	known.build = build
	return build.Bytes(s.budget, p)
}

// startOrFollow is start, unless another snapshot of the graph is building the same spanner, as for a second call in
// one statement. It then returns that build, which is only to be waited for. Once that has ended, call it again.
func (s *Snapshot) startOrFollow(p budget.Product, stage background.Stage) (build background.Build, own bool, err error) {
	if _, err := s.workersFor(p, stage); err != nil {
		return build, false, err
	}
	if s.shared != nil && !s.hasBegun(p) {
		s.shared.Starting.Lock()
		defer s.shared.Starting.Unlock()
		if other, found := s.shared.UnderWay(p); found {
			if !other.Done(0) {
				return other, false, nil
			}
			s.shared.Keep(p, other, s.budget)
		}
	}
	build, err = s.start(p, stage)
	return build, true, err
}

// hasBegun reports whether the snapshot has started or adopted any stage of a spanner.
func (s *Snapshot) hasBegun(p budget.Product) bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.recall(p).Value.build.Stages() > 0
}

// makeRoom forgets as much of what is kept for other statements as a build needs of the budget.
func (s *Snapshot) makeRoom(p budget.Product, lists bool, workers int) {
	if s.shared != nil {
		s.shared.Shrink(s.budget.Bytes - s.budget.Peak(p, lists, workers))
	}
}

// share hands the builds that have ended over to later statements.
func (s *Snapshot) share() {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.unfinished = slices.DeleteFunc(s.unfinished, func(w work) bool {
		done := w.build.Done(0)
		if done && s.shared != nil {
			s.shared.Keep(w.params, w.build, s.budget)
		}
		return done
	})
}
