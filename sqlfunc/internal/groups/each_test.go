package groups

import (
	"context"
	"errors"
	"runtime"
	"sync/atomic"
	"testing"

	"github.com/sqlspanner/sqlspanner/internal/graph"
)

func TestTheGroupsInHandKeepToTheRoom(t *testing.T) {
	g := tiny(t, 500)
	var inHand, visited atomic.Int64
	job := Job{Tables: []*graph.Graph{g}, Workers: 8, Room: 100, Need: func([]*graph.Graph, int) int64 { return 40 }}
	job.Visit = func(context.Context, int, []*graph.Graph, int) error {
		defer inHand.Add(-1)
		if visited.Add(1); inHand.Add(1) > 2 {
			return errors.New("three groups at once")
		}
		runtime.Gosched()
		return nil
	}
	if err := job.Run(t.Context()); err != nil || visited.Load() != 500 {
		t.Fatal(err, visited.Load())
	}
	if job.Room = 39; job.Run(t.Context()) != graph.ErrBudget {
		t.Fatal("a group beyond the room was not refused")
	}
}

func TestTheErrorIsThatOfTheFirstGroupThatFails(t *testing.T) {
	g := tiny(t, 500)
	err := Job{Tables: []*graph.Graph{g}, Workers: 8, Visit: func(_ context.Context, at int, _ []*graph.Graph, _ int) error {
		for range 110 - at {
			runtime.Gosched()
		}
		return map[bool]error{true: errors.New("no")}[at >= 100]
	}}.Run(t.Context())
	if failure := new(Error); !errors.As(err, &failure) || failure.Key != g.GroupKey(100) {
		t.Fatal(err)
	}
}
