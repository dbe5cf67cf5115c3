package core

import (
	"context"
	"sync"
	"sync/atomic"

	"github.com/sqlspanner/sqlspanner/internal/graph"
	"github.com/sqlspanner/sqlspanner/internal/helpers/memory"
	"github.com/sqlspanner/sqlspanner/internal/helpers/progress"
	"github.com/sqlspanner/sqlspanner/internal/methods"
	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/adjacency"
	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/background"
	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/budget"
	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/cache"
	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/edgelist"
	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/reuse"
)

// Host is what a Snapshot needs from its engine.
type Host struct {
	// Workers is how many goroutines may compute at once.
	Workers int
	// Interrupted returns an error once the statement should stop.
	Interrupted func() error
	// ShortWaits says that the engine would rather have calls return soon than wait for a whole spanner.
	ShortWaits bool
	// HasRow tells whether a probed table has a row from u to v, whatever its similarity.
	HasRow func(u, v graph.ID) (bool, error)
	// Watcher is the one to whom its builds report their progress.
	Watcher progress.Watcher
}

// Snapshot is one state of an edge table, with what has been learned about its spanners.
// Any number of goroutines may use it. It serves one host, and shares only finished work with other snapshots.
type Snapshot struct {
	host   Host
	budget budget.Budget
	graph  *graph.Graph // nil if the table is probed
	table  probedOracle // nil if it is loaded
	oracle namedOracle

	columns edgelist.Columns
	shared  *reuse.Entry // nil unless other snapshots may have the graph

	findUntidy sync.Once
	untidy     map[graph.ID]graph.ID // graph's vertices that are not in their tidy form, by that

	links atomic.Pointer[builtLinks]

	probing sync.Mutex // held while table is in use
	met     metIDs

	mu         sync.Mutex
	spanners   cache.Cache[budget.Product, spanner]
	unfinished []work // includes the builds that spanners has forgotten
}

type namedOracle interface {
	graph.Directed
	Find(graph.ID) graph.Vertex
	ID(graph.Vertex) graph.ID
}

// probedOracle is an graph.Table, or one like it.
type probedOracle interface {
	namedOracle
	Prefetch(query func()) error
	Known() int
	Full() bool
	Forget()
}

// work is a build that was under way when it was last looked at.
type work struct {
	params budget.Product
	build  background.Build
}

// spanner is what is known about the spanner for one set of parameters. Only the finished stages of build outlast the snapshot.
type spanner struct {
	// Guarded by Snapshot.mu.
	asked int
	build background.Build

	mu       sync.Mutex
	counter  *graph.Counter
	local    methods.Spanner
	surveyed bool // whether local has the survey's head start
	detours  methods.Detours
}

// Loaded returns the snapshot of a graph in memory.
func Loaded(g *graph.Graph, bytes int64, host Host) *Snapshot {
	return &Snapshot{host: host, budget: budget.Budget{Bytes: bytes, Graph: g}, graph: g, oracle: g}
}

// Probed returns the snapshot of a table that does not change while it is probed. It serves Local calls only.
func Probed(t *graph.Table, bytes int64, host Host) *Snapshot {
	return &Snapshot{host: host, budget: budget.Budget{Bytes: bytes}, table: t, oracle: t}
}

// LookedUp is Probed for an adjacency table.
func LookedUp(t *adjacency.Table, bytes int64, host Host) *Snapshot {
	return &Snapshot{host: host, budget: budget.Budget{Bytes: bytes}, table: t, oracle: t}
}

// Empty returns the snapshot of a table without rows.
func Empty(c *Call, host Host) (*Snapshot, error) {
	g, err := (&graph.Builder{Weighted: c.Params.Weighted, Directed: c.Params.Directed}).Build(context.Background(), 1, c.Memory)
	return Loaded(g, c.Memory, host), err
}

// Of says which columns the graph is made of, before the snapshot is used. It returns s.
func (s *Snapshot) Of(columns edgelist.Columns) *Snapshot {
	s.columns = columns
	return s
}

// Graph returns the graph of a loaded snapshot, or nil.
func (s *Snapshot) Graph() *graph.Graph { return s.graph }

// Columns returns those that the graph is made of.
func (s *Snapshot) Columns() *edgelist.Columns { return &s.columns }

// ofGroup returns the snapshot of a group's graph, for work in the background.
func (s *Snapshot) ofGroup(ctx context.Context, g *graph.Graph, workers int) *Snapshot {
	if s == nil {
		return nil
	}
	return Loaded(g, s.budget.Bytes, Host{Workers: workers, Interrupted: ctx.Err}).Of(s.columns)
}

// Stop cancels the work in the background, and forgets its spanners.
func (s *Snapshot) Stop() {
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, w := range s.unfinished {
		if s.shared != nil {
			s.shared.Keep(w.params, w.build, s.budget)
		}
		w.build.Cancel()
	}
	s.unfinished = nil
	s.spanners.Clear()
}

// Rest forgets the spanners that are too many to keep from one statement to the next.
func (s *Snapshot) Rest() {
	s.mu.Lock()
	defer s.mu.Unlock()
	// The last two stay in any case.
	memory.Freed(s.spanners.Shed(2, s.budget.ForCache()))
}

// Remembers reports whether the call's spanner is among those that the budget has room for.
func (s *Snapshot) Remembers(c *Call) bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.spanners.Has(c.searched())
}

// recall returns what is known about the spanner for p. The caller holds s.mu.
func (s *Snapshot) recall(p budget.Product) *cache.Entry[budget.Product, spanner] {
	known := s.spanners.Get(p, func() int64 { return s.budget.ForOthers(p, s.host.Workers) })
	known.Bytes += s.adopt(p, &known.Value)
	return known
}
