// Package reuse keeps the last few graphs of a database, and their spanners, for later statements.
//
// It hands out only what is finished and never changes, so anything may be forgotten while it is in use.
// Unfinished work belongs to one call in a statement. Others may wait for it, but cannot cancel it.
package reuse

import (
	"slices"
	"sync"

	"github.com/sqlspanner/sqlspanner/internal/graph"
	"github.com/sqlspanner/sqlspanner/internal/helpers/memory"
	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/background"
	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/budget"
	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/cache"
	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/edgelist"
	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/fingerprint"
)

const maxGraphs = 4

// Key is all that decides what graph a scan gives, and whether its IDs are refused.
type Key struct {
	Rows  fingerprint.Rows
	Graph edgelist.Key
}

// Store is what one database keeps. Any number of goroutines may use it. The zero value is empty.
type Store struct {
	mu     sync.Mutex
	graphs []*Entry // the most recently used first
	closed bool
}

// Entry is a graph with the finished stages of its spanners. Once its store has forgotten it, it keeps no spanners.
type Entry struct {
	Graph *graph.Graph

	// Starting is held from finding that a spanner is not under way to starting it.
	Starting sync.Mutex

	store *Store
	key   Key

	// Guarded by store.mu.
	spanners cache.Cache[budget.Product, background.Build]
	underWay map[budget.Product]background.Build
}

// Find returns the entry for a key, or nil.
func (s *Store) Find(key Key) *Entry {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.find(key)
}

func (s *Store) find(key Key) *Entry {
	for _, e := range s.graphs {
		if e.key == key {
			e.use()
			return e
		}
	}
	return nil
}

// Add returns the entry for a graph that has just been built, and forgets what is then beyond the budget.
func (s *Store) Add(key Key, g *graph.Graph, room int64) *Entry {
	s.mu.Lock()
	defer s.mu.Unlock()
	// Another statement may have been faster.
	e := s.find(key)
	if e == nil {
		e = &Entry{Graph: g, store: s, key: key, underWay: map[budget.Product]background.Build{}}
		if !s.closed && g.Order() > 0 {
			s.graphs = slices.Insert(s.graphs, 0, e)
		}
	}
	memory.Freed(s.trim(room))
	return e
}

// Shrink forgets what is beyond so many bytes, because the rest of a budget is about to be used.
func (s *Store) Shrink(bytes int64) {
	s.mu.Lock()
	freed := s.trim(bytes)
	s.mu.Unlock()
	if freed > 0 {
		memory.MakeRoom(freed)
		memory.Freed(freed)
	}
}

// Close forgets everything, for good.
func (s *Store) Close() {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.closed = true
	memory.Freed(s.trim(0))
}

// trim keeps the most recently used graphs and spanners that fit in room, and returns the bytes of the others.
func (s *Store) trim(room int64) (freed int64) {
	count := 0
	s.graphs = slices.DeleteFunc(s.graphs, func(e *Entry) bool {
		bytes := e.Graph.Bytes()
		if bytes > room || count == maxGraphs {
			freed += bytes + e.spanners.Bytes()
			e.spanners.Clear()
			return true
		}
		freed += e.spanners.Trim(room - bytes)
		room, count = room-bytes-e.spanners.Bytes(), count+1
		return false
	})
	return freed
}

// use makes e the most recently used, and reports whether the store still has it. The caller holds the lock.
func (e *Entry) use() bool {
	graphs := e.store.graphs
	at := slices.Index(graphs, e)
	if at > 0 {
		copy(graphs[1:], graphs[:at])
		graphs[0] = e
	}
	return at >= 0
}

// Spanner returns the finished stages of the spanner for p, which may be none.
func (e *Entry) Spanner(p budget.Product) background.Build {
	e.store.mu.Lock()
	defer e.store.mu.Unlock()
	if found := e.spanners.Find(p); found != nil {
		return found.Value
	}
	return background.Build{}
}

// Begin notes that a build is under way. Its owner must pass it to Keep when it has ended, or before cancelling it.
func (e *Entry) Begin(p budget.Product, build background.Build) {
	e.store.mu.Lock()
	defer e.store.mu.Unlock()
	e.underWay[p] = build
}

// UnderWay returns the last build for p that has begun, unless it has been passed to Keep.
func (e *Entry) UnderWay(p budget.Product) (build background.Build, found bool) {
	e.store.mu.Lock()
	defer e.store.mu.Unlock()
	build, found = e.underWay[p]
	return build, found
}

// Keep remembers the finished stages of a build, unless it has more of them already, and forgets what is then beyond the budget.
func (e *Entry) Keep(p budget.Product, build background.Build, b budget.Budget) {
	e.store.mu.Lock()
	defer e.store.mu.Unlock()
	if e.underWay[p] == build {
		delete(e.underWay, p)
	}
	if build = build.Finished(); build.Stages() == 0 || !e.use() {
		return
	}
	if kept := e.spanners.Get(p, b.ForCache); build.Stages() > kept.Value.Stages() {
		kept.Value, kept.Bytes = build, build.Bytes(b, p)
	}
	memory.Freed(e.store.trim(b.Bytes))
}

// Shrink is Store.Shrink for all but e's graph, on which the work is about to be done.
func (e *Entry) Shrink(bytes int64) {
	bytes = max(bytes, 0)
	e.store.mu.Lock()
	if e.use() {
		bytes += e.Graph.Bytes()
	}
	e.store.mu.Unlock()
	e.store.Shrink(bytes)
}
