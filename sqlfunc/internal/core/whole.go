package core

import (
	"time"

	"github.com/sqlspanner/sqlspanner/internal/graph"
	"github.com/sqlspanner/sqlspanner/internal/helpers/parallel"
	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/background"
	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/budget"
	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/policy"
)

// Whole notes that so many more edges are about to be asked about, and returns the whole spanner if
// it has become the cheaper way to answer. It returns nil if they should be asked one by one.
func (s *Snapshot) Whole(c *Call, edges int) (*graph.EdgeSet, error) {
	if s.graph == nil {
		return nil, nil
	}
	if !s.worthBuilding(c.product(), edges) && c.Local() {
		return nil, nil
	}
	started, err := s.start(c.product(), background.Whole)
	if err != nil {
		return nil, err
	}
	forSurvey, forWhole, limited := policy.ShortWaits(c.Params)
	if limited && s.host.ShortWaits && c.Local() && !(started.Survey.Done(forSurvey) && started.Whole.Done(forWhole)) {
		return nil, nil
	}
	return await(s, started.Whole)
}

// worthBuilding notes that so many more edges are asked about, and reports whether deciding all has become the cheaper way.
func (s *Snapshot) worthBuilding(p budget.Product, edges int) bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	known := &s.recall(p).Value
	known.asked += edges
	return policy.BuildIsDue(known.asked, s.graph, p.Params) || known.build.Finished().Whole != nil
}

// workersFor returns how many workers can build a spanner as far as a stage, within the budget.
func (s *Snapshot) workersFor(p budget.Product, stage background.Stage) (int, error) {
	if stage == background.Network && s.budget.ForSearches(p, p != background.AllEdges) < 0 {
		return 0, graph.ErrBudget
	}
	return s.budget.Workers(p, stage.HasLists() && p != background.AllEdges, s.host.Workers)
}

// start begins to build the whole spanner as far as a stage, unless that has begun.
func (s *Snapshot) start(p budget.Product, stage background.Stage) (background.Build, error) {
	workers, err := s.workersFor(p, stage)
	if err != nil {
		return background.Build{}, err
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	known := s.recall(p)
	build := &known.Value.build
	before := *build
	if !build.Has(stage) {
		s.makeRoom(p, stage.HasLists(), workers)
		build.Start(s.budget, s.spanners.Bytes()-known.Bytes, p, stage, workers, s.host.Workers, s.host.Watcher)
	}
	if *build != before {
		known.Bytes += max(build.Bytes(s.budget, p)-before.Bytes(s.budget, p), 0)
		s.unfinished = append(s.unfinished, work{p, *build})
		if s.shared != nil {
			s.shared.Begin(p, *build)
		}
	}
	return *build, nil
}

func await[T any](s *Snapshot, job *parallel.Job[T]) (T, error) {
	result, err := finish(s, job)
	if err != nil {
		s.Stop()
	} else {
		s.share()
	}
	return result, err
}

// Prepared starts what a call that is not Local needs, waits a moment, and reports whether that is done.
func (s *Snapshot) Prepared(c *Call, moment time.Duration) (bool, error) {
	if c.Local() {
		return true, nil
	}
	build, own, err := s.startOrFollow(c.searched(), c.stage)
	return err == nil && build.Done(moment) && own, err
}

// Lists returns the whole spanner of a loaded snapshot as a graph on the same vertices.
func (s *Snapshot) Lists(c *Call) (*graph.Graph, error) {
	started, err := s.start(c.product(), background.Lists)
	if err != nil {
		return nil, err
	}
	return await(s, started.Lists)
}
