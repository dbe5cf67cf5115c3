package core

import (
	"errors"
	"math/rand/v2"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/sqlspanner/sqlspanner/internal/graph"
	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/background"
	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/edgelist"
	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/reuse"
)

const plenty = 1 << 30

// scan reads a seed's rows as a statement would, in a new order each time and on two loaders.
func scan(t *testing.T, store *reuse.Store, seed uint64, rows int, budget int64) (*reuse.Entry, error) {
	r, used := rand.New(rand.NewPCG(seed, 0)), new(atomic.Int64)
	src, dst := make([]int64, rows), make([]int64, rows)
	for _, i := range rand.Perm(rows) {
		src[i], dst[i] = r.Int64N(int64(rows/10)), r.Int64N(int64(rows/10))
	}
	columns := edgelist.Columns{Names: []string{"src", "dst"}, Dst: 1}
	first, second := NewLoader(columns, budget, used).Reusing(), NewLoader(columns, budget, used).Reusing()
	cut := rand.IntN(rows)
	if err := errors.Join(first.AddInts(src[:cut], dst[:cut]), second.AddInts(src[cut:], dst[cut:])); err != nil {
		return nil, err
	}
	first.Merge(second)
	return first.Reuse(t.Context(), 2, store, budget)
}

func entryOf(t *testing.T, store *reuse.Store, seed uint64, budget int64) *reuse.Entry {
	entry, err := scan(t, store, seed, 2000, budget)
	if err != nil {
		t.Fatal(err)
	}
	return entry
}

func snapshotOf(entry *reuse.Entry, budget int64, interrupted error) *Snapshot {
	return Loaded(entry.Graph, budget, Host{Workers: 2, Interrupted: func() error { return interrupted }}).Reusing(entry)
}

func callOf(t *testing.T, options string, seed int64) *Call {
	call, err := Functions()[0].Call(Value{Kind: Text, Bytes: options})
	if err = errors.Join(err, call.Set([]Value{{Kind: Integer, Int: seed}})); err != nil {
		t.Fatal(err)
	}
	return &call
}

func TestTheSameRowsAreBuiltOnce(t *testing.T) {
	store, call := &reuse.Store{}, callOf(t, "", 1)
	built := map[any]bool{}
	for range 3 {
		entry := entryOf(t, store, 1, plenty)
		s := snapshotOf(entry, plenty, nil)
		lists, err := s.Lists(call)
		whole, _ := s.Whole(call, 1)
		if s.Stop(); err != nil || whole == nil {
			t.Fatal(whole, err)
		}
		built[entry.Graph], built[whole], built[lists] = true, true, true
	}
	if len(built) != 3 {
		t.Errorf("built %d things, want one graph, one spanner and its lists", len(built))
	}
	entry := entryOf(t, store, 1, plenty)
	if whole, _ := snapshotOf(entry, plenty, nil).Whole(callOf(t, "", 2), 1); whole != nil {
		t.Error("another seed has a spanner")
	}
	if entryOf(t, store, 2, plenty) == entry || entryOf(t, &reuse.Store{}, 1, plenty) == entry {
		t.Error("other rows, or another database, got the graph")
	}
}

func TestTheLeastRecentlyUsedGraphGoes(t *testing.T) {
	// The small budget has room to build one graph beside one other.
	bytes := entryOf(t, &reuse.Store{}, 1, plenty).Graph.Bytes()
	for budget, count := range map[int64]int{plenty: 4, graph.Footprint(2000, 400, false) + bytes + 500: 2} {
		store := &reuse.Store{}
		var entries []*reuse.Entry
		for seed := range count {
			entries = append(entries, entryOf(t, store, uint64(seed), budget))
		}
		entryOf(t, store, 0, budget)
		entryOf(t, store, 99, budget)
		if entryOf(t, store, 0, budget) != entries[0] || entryOf(t, store, 1, budget) == entries[1] {
			t.Errorf("the wrong graph went, with a budget of %d", budget)
		}
		store.Close()
		if first := entryOf(t, store, 0, budget); entryOf(t, store, 0, budget) == first {
			t.Error("a closed store keeps graphs")
		}
	}
}

func TestSpannersCountAgainstTheBudget(t *testing.T) {
	store, call := &reuse.Store{}, callOf(t, "", 1)
	entry := entryOf(t, store, 1, plenty)
	if _, err := snapshotOf(entry, plenty, nil).Lists(call); err != nil || entry.Spanner(call.product()).Lists == nil {
		t.Fatal("the spanner is not kept", err)
	}
	if store.Shrink(entry.Graph.Bytes()); entry.Spanner(call.product()).Stages() > 0 || entryOf(t, store, 1, plenty) != entry {
		t.Error("want the graph without its spanner")
	}
}

func TestAnInterruptStopsOneStatementOnly(t *testing.T) {
	store, call := &reuse.Store{}, callOf(t, "method=layered", 1)
	entry, err := scan(t, store, 1, 60_000, plenty)
	if err != nil {
		t.Fatal(err)
	}
	stopped := snapshotOf(entry, plenty, nil)
	started, _ := stopped.start(call.product(), background.Lists)
	stopped.Stop()
	if _, err := started.Lists.Result(); err != nil && entry.Spanner(call.product()).Lists != nil {
		t.Error("a cancelled stage is kept")
	}

	sizes := make([]int, 2)
	var group sync.WaitGroup
	for i := range 2 * len(sizes) {
		group.Add(1)
		go func() {
			defer group.Done()
			if i%2 == 0 {
				snapshotOf(entry, plenty, ErrInterrupted).Lists(call)
			} else if lists, err := snapshotOf(entry, plenty, nil).Lists(call); err != nil {
				t.Error(err)
			} else {
				sizes[i/2] = lists.Size()
			}
		}()
	}
	group.Wait()
	if want, _ := snapshotOf(entry, plenty, nil).Reusing(nil).Lists(call); sizes[0] != want.Size() || sizes[1] != want.Size() {
		t.Errorf("got %v edges, want %d", sizes, want.Size())
	}
}

func TestACallThatWaitsForAnotherOutlivesIt(t *testing.T) {
	entry, err := scan(t, &reuse.Store{}, 1, 60_000, plenty)
	if err != nil {
		t.Fatal(err)
	}
	call := callOf(t, "method=greedy", 1)
	leader, follower := snapshotOf(entry, plenty, nil), snapshotOf(entry, plenty, nil)
	leader.Prepared(call, 0)
	follower.Prepared(call, 0)
	leader.Stop()
	for done := false; !done; {
		if done, err = follower.Prepared(call, time.Millisecond); err != nil {
			t.Fatal(err)
		}
	}
	got, err := follower.Lists(call)
	if want, _ := snapshotOf(entry, plenty, nil).Reusing(nil).Lists(call); err != nil || got.Size() != want.Size() {
		t.Errorf("got %v, want %d edges", err, want.Size())
	}
	if _, found := entry.UnderWay(call.product()); found {
		t.Error("a build that has ended is still held, outside the budget")
	}
}
