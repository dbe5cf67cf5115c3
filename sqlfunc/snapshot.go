package sqlfunc

import (
	"context"
	"errors"
	"slices"
	"sync"
	"time"

	"github.com/sqlspanner/sqlspanner/internal/parallel"
	"github.com/sqlspanner/sqlspanner/lca"
	"github.com/sqlspanner/sqlspanner/oracle"
	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/edgelist"
)

// Host is what a Snapshot needs from its engine.
type Host struct {
	// Workers is how many goroutines may compute at once.
	Workers int
	// Interrupted returns an error once the statement should stop.
	Interrupted func() error
	// Impatient says that the engine would rather have calls return soon than wait for a whole spanner.
	Impatient bool
}

// Snapshot is one state of an edge table, with what has been learned about its spanners.
// Any number of goroutines may use it.
type Snapshot struct {
	host   Host
	budget int64
	graph  *oracle.Graph // nil if the table is probed
	table  *oracle.Table // nil if it is loaded
	oracle interface {
		oracle.Oracle
		Find(oracle.ID) oracle.Vertex
		ID(oracle.Vertex) oracle.ID
	}

	columns edgelist.Columns

	probing    sync.Mutex // held while table is in use
	lookalikes edgelist.Lookalikes
	compared   int // how many of table's vertices lookalikes has had

	mu       sync.Mutex
	spanners []*spanner // the most recently used first
}

// spanner is what is known about the spanner for one set of parameters.
type spanner struct {
	params lca.Params

	// Guarded by Snapshot.mu.
	asked int
	bytes int64
	jobs

	mu       sync.Mutex
	counter  *oracle.Counter
	local    *lca.Spanner
	surveyed bool // whether local has the survey's head start
	detours  *lca.Detours
}

// jobs are the stages of building a whole spanner. Each is nil until it is started.
type jobs struct {
	survey *parallel.Job[*lca.Survey]
	whole  *parallel.Job[*oracle.EdgeSet]
	lists  *parallel.Job[*oracle.Graph]
}

const (
	maxSpanners = 64
	// In an Impatient host, a call waits only so long for a stage. It then
	// decides its own edges, which is dear before the survey and cheap after it.
	surveyPatience = 600 * time.Millisecond
	wholePatience  = 300 * time.Millisecond
)

// Loaded returns the snapshot of a graph in memory.
func Loaded(g *oracle.Graph, budget int64, host Host) *Snapshot {
	return &Snapshot{host: host, budget: budget, graph: g, oracle: g}
}

// Probed returns the snapshot of a table that does not change while it is probed. It serves Local calls only.
func Probed(t *oracle.Table, budget int64, host Host) *Snapshot {
	return &Snapshot{host: host, budget: budget, table: t, oracle: t}
}

// Of says which columns the graph is made of, before the snapshot is used. It returns s.
func (s *Snapshot) Of(columns edgelist.Columns) *Snapshot {
	s.columns = columns
	return s
}

// Graph returns the graph of a loaded snapshot, or nil.
func (s *Snapshot) Graph() *oracle.Graph { return s.graph }

// Stop cancels the work in the background.
func (s *Snapshot) Stop() {
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, known := range s.spanners {
		if known.whole != nil {
			known.survey.Cancel()
			known.whole.Cancel()
		}
		if known.lists != nil {
			known.lists.Cancel()
		}
	}
	s.spanners = nil
}

// recall returns the spanner for p, and forgets the least recently used beyond the budget. The caller holds s.mu.
func (s *Snapshot) recall(p lca.Params) *spanner {
	at := slices.IndexFunc(s.spanners, func(known *spanner) bool { return known.params == p })
	if at < 0 {
		room := s.budget / 4
		if s.graph != nil {
			room = min(s.budget-s.graph.Bytes(), max(32<<20, 4*s.graph.Bytes()))
		}
		count := 0
		for ; count < min(len(s.spanners), maxSpanners-1); count++ {
			// The last one stays in any case, so that two calls in one statement do not evict each other.
			if room -= s.spanners[count].bytes; room < 0 && count > 0 {
				break
			}
		}
		at, s.spanners = count, append(slices.Delete(s.spanners, count, len(s.spanners)), &spanner{params: p})
	}
	found := s.spanners[at]
	copy(s.spanners[1:], s.spanners[:at])
	s.spanners[0] = found
	return found
}

// Whole notes that so many more edges are about to be asked about, and returns the whole spanner if
// it has become the cheaper way to answer. It returns nil if they should be asked one by one.
func (s *Snapshot) Whole(c *Call, edges int) (*oracle.EdgeSet, error) {
	if s.graph == nil {
		return nil, nil
	}
	// A cold edge of the default method costs thousands of times its share of the whole. Those of
	// the paper's constructions gain little more than parallelism.
	share := 16
	if c.Params.Method == lca.Local && c.Params.K == 0 {
		share = 8192
	}
	s.mu.Lock()
	known := s.recall(c.Params)
	known.asked += edges
	worthwhile := known.asked > 8+s.graph.Size()/share
	s.mu.Unlock()
	if !worthwhile && c.Local() {
		return nil, nil
	}
	started, err := s.start(c.Params, false)
	if err != nil {
		return nil, err
	}
	if s.host.Impatient && c.Local() && !(started.survey.Done(surveyPatience) && started.whole.Done(wholePatience)) {
		return nil, nil
	}
	return await(s, started.whole)
}

// start begins to build the whole spanner and, if asked, its neighbour lists, unless that has begun.
func (s *Snapshot) start(p lca.Params, lists bool) (jobs, error) {
	workers, err := s.workersFor(p, lists)
	if err != nil {
		return jobs{}, err
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	known := s.recall(p)
	if known.whole == nil {
		known.bytes += int64(4*s.graph.Size() + 20*s.graph.Order())
		survey := parallel.Start(func(ctx context.Context) (*lca.Survey, error) {
			return lca.NewSurvey(ctx, s.graph, p, workers)
		})
		known.survey, known.whole = survey, parallel.Start(func(ctx context.Context) (*oracle.EdgeSet, error) {
			surveyed, err := survey.Result()
			if err != nil {
				return nil, err
			}
			return surveyed.Whole(ctx)
		})
	}
	if whole := known.whole; lists && known.lists == nil {
		known.bytes += int64(8 * (s.graph.Size() + s.graph.Order()))
		known.lists = parallel.Start(func(ctx context.Context) (*oracle.Graph, error) {
			kept, err := whole.Result()
			if err != nil {
				return nil, err
			}
			return kept.Graph(ctx, s.host.Workers)
		})
	}
	return known.jobs, nil
}

func await[T any](s *Snapshot, job *parallel.Job[T]) (T, error) {
	result, err := job.Await(s.host.Interrupted)
	if err != nil {
		s.Stop()
	}
	if errors.Is(err, context.Canceled) {
		// Another thread has noticed the interrupt first.
		err = ErrInterrupted
	}
	return result, err
}

// Prepared starts what a call that is not Local needs, waits a moment, and reports whether that is done.
func (s *Snapshot) Prepared(c *Call, moment time.Duration) (bool, error) {
	if c.Local() {
		return true, nil
	}
	started, err := s.start(c.Params, c.Result == EdgeRows || c.Result == PathJSON)
	switch {
	case err != nil:
		return false, err
	case started.lists != nil:
		return started.lists.Done(moment), nil
	}
	return started.whole.Done(moment), nil
}

// Lists returns the whole spanner of a loaded snapshot as a graph on the same vertices.
func (s *Snapshot) Lists(c *Call) (*oracle.Graph, error) {
	started, err := s.start(c.Params, true)
	if err != nil {
		return nil, err
	}
	return await(s, started.lists)
}

// locally runs a query on the local construction for p, which remembers earlier queries.
func (s *Snapshot) locally(p lca.Params, query func(*lca.Spanner)) error {
	return s.probe(p, query, func() error {
		s.mu.Lock()
		known := s.recall(p)
		survey := known.survey
		s.mu.Unlock()

		known.mu.Lock()
		defer known.mu.Unlock()
		if known.local == nil {
			known.counter = s.counter()
			known.local, _ = lca.New(known.counter, p)
		}
		if !known.surveyed && survey != nil && survey.Done(0) {
			if surveyed, err := survey.Result(); err == nil {
				known.local, known.surveyed = surveyed.Spanner(known.counter), true
			}
		}
		before := s.remembered(known.counter)
		err := oracle.Catch(func() { query(known.local) })
		s.mu.Lock()
		known.bytes += s.remembered(known.counter) - before
		s.mu.Unlock()
		return err
	})
}

// remembered estimates the memory of a construction from the probes that it has made.
func (s *Snapshot) remembered(counter *oracle.Counter) int64 {
	bytes := 16 * int64(counter.Probes.Total())
	if s.graph != nil {
		return min(bytes, 128*int64(s.graph.Order()))
	}
	return bytes
}

func (s *Snapshot) counter() *oracle.Counter {
	return &oracle.Counter{Oracle: s.oracle, Interrupted: s.host.Interrupted}
}

// probe calls run, once a probed table has made room in its cache and, if it can, fetched what query needs.
func (s *Snapshot) probe(p lca.Params, query func(*lca.Spanner), run func() error) error {
	if s.table == nil {
		return run()
	}
	s.probing.Lock()
	defer s.probing.Unlock()
	for fresh := s.table.Full(); ; fresh = true {
		if fresh {
			s.Stop()
			s.table.Forget()
			s.lookalikes, s.compared = edgelist.Lookalikes{}, 0
		}
		err := s.table.Prefetch(func() {
			scratch, _ := lca.New(s.table, p)
			query(scratch)
		})
		if err == nil {
			err = run()
		}
		if err == nil && !s.columns.ExactIDs {
			err = s.compareIDs()
		}
		if fresh || !errors.Is(err, oracle.ErrBudget) {
			return err
		}
	}
}

// compareIDs fails if an ID that probes have come across is a vertex, and so is one that looks like it.
func (s *Snapshot) compareIDs() (err error) {
	known := s.table.Known()
	compare := func(lookalikes *edgelist.Lookalikes) {
		for v := s.compared; v < known && err == nil; v++ {
			err = lookalikes.Add(s.table.ID(oracle.Vertex(v)), func(id oracle.ID) bool { return s.table.Degree(s.table.Find(id)) > 0 })
		}
	}
	if s.compared == known {
		return nil
	}
	if failure := s.table.Prefetch(func() { compare(new(edgelist.Lookalikes)) }); failure != nil {
		return failure
	}
	if failure := oracle.Catch(func() { compare(&s.lookalikes) }); failure != nil {
		return failure
	}
	if err == nil {
		s.compared = known
	}
	return err
}
