package core

import (
	"errors"
	"math"

	"github.com/sqlspanner/sqlspanner/internal/graph"
	"github.com/sqlspanner/sqlspanner/internal/methods"
	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/background"
	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/budget"
	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/policy"
)

// errBuildIsCheaper stops single queries that have made as many probes as building the whole spanner would.
var errBuildIsCheaper = errors.New("building the whole spanner is cheaper")

// locally runs a query on the local construction for p, which remembers earlier queries. It may run it more than once.
func (s *Snapshot) locally(p budget.Product, asked []graph.ID, query func(methods.Spanner)) error {
	return s.probe(p, asked, query, func() error {
		if err := s.runRemembering(p, query); err != errBuildIsCheaper {
			return err
		}
		started, err := s.start(p, background.Whole)
		if err != nil {
			return err
		}
		survey, err := await(s, started.Survey)
		if err != nil {
			return err
		}
		return graph.Catch(func() { query(survey.Spanner(&graph.Counter{Oracle: s.oracle, Interrupted: s.host.Interrupted})) })
	})
}

func (s *Snapshot) runRemembering(p budget.Product, query func(methods.Spanner)) error {
	s.mu.Lock()
	entry := s.recall(p)
	known, build := &entry.Value, entry.Value.build
	s.mu.Unlock()

	known.mu.Lock()
	defer known.mu.Unlock()
	if known.local == nil {
		known.counter = &graph.Counter{Oracle: s.oracle}
		known.local, _ = methods.New(known.counter, p.Params)
		most := s.mostProbes(p)
		known.counter.Interrupted = func() error {
			if !known.surveyed && known.counter.Probes.Total() > most {
				return errBuildIsCheaper
			}
			return s.mayGoOn(known.local)
		}
	}
	if !known.surveyed {
		if survey := build.Surveyed(); survey != nil {
			known.local, known.surveyed = survey.Spanner(known.counter), true
		}
	}
	before := s.budget.Remembered(p, known.counter.Probes)
	err := graph.Catch(func() { query(known.local) })
	s.mu.Lock()
	entry.Bytes += s.budget.Remembered(p, known.counter.Probes) - before
	s.mu.Unlock()
	return err
}

// mostProbes returns how many probes are worth making before the whole spanner is built, if it can be.
func (s *Snapshot) mostProbes(p budget.Product) int {
	if s.graph != nil {
		if _, err := s.budget.Workers(p, false, 1); err == nil {
			return policy.MostProbes(s.graph, p.Params)
		}
	}
	return math.MaxInt
}

// mayGoOn is asked every so many probes.
func (s *Snapshot) mayGoOn(spanner methods.Spanner) error {
	if err := s.budget.Check(spanner); err != nil {
		return err
	}
	return s.interrupted()
}

func (s *Snapshot) interrupted() error {
	if s.host.Interrupted == nil {
		return nil
	}
	return s.host.Interrupted()
}

// probe calls run, once a probed table has made room in its cache and, if it can, fetched what query needs.
// It then checks the IDs that have been met, and the usual twins of those that are asked about.
func (s *Snapshot) probe(p budget.Product, asked []graph.ID, query func(methods.Spanner), run func() error) error {
	if s.table == nil {
		return run()
	}
	s.probing.Lock()
	defer s.probing.Unlock()
	for fresh := s.table.Full(); ; fresh = true {
		if fresh {
			s.Stop()
			s.table.Forget()
			s.met = metIDs{tableIsChecked: s.met.tableIsChecked}
		}
		err := s.table.Prefetch(func() {
			_ = s.lookForSuspects(asked)
			scratch, _ := methods.New(s.table, p.Params)
			query(scratch)
		})
		if err == nil {
			err = run()
		}
		if err == nil {
			err = s.checkMetIDs(asked)
		}
		if fresh || !errors.Is(err, graph.ErrBudget) {
			return err
		}
	}
}
