package duckdb

import (
	"math"
	"runtime"
	"testing"
	"time"
)

// DuckDB may give the result of one aggregate to two calls, on two threads. No statement can decide where they meet.
func TestTwoCallsGetTheRowsOfOneAggregate(t *testing.T) {
	first, second := &holder{}, &holder{}
	earlier := &source{rows: &collection{}}
	first.add(tickets.Add(1), earlier)
	rows := &collection{began: tickets.Load(), expiry: time.NewTimer(unclaimedLife)}
	ticket := tickets.Add(1)
	finished.Store(ticket, rows)

	// The first call takes the rows, and is held up where it releases the graph of an earlier run.
	earlier.mu.Lock()
	done := make(chan error)
	go func() { done <- first.holdRows(ticket, &source{}) }()
	for unclaimed := true; unclaimed; _, unclaimed = finished.Load(ticket) {
		runtime.Gosched()
	}
	if err := second.holdRows(ticket, &source{}); err != nil {
		t.Errorf("the second call: %v", err)
	}
	earlier.mu.Unlock()
	if err := <-done; err != nil {
		t.Errorf("the first call: %v", err)
	}
	if g, err := graphOf(value{Int: ticket}); err != nil || g.rows != rows {
		t.Errorf("the ticket gives %v, %v; want the graph of the rows", g, err)
	}
	first.releaseUpTo(math.MaxInt64)
}
