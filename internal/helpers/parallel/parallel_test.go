package parallel_test

import (
	"context"
	"errors"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/sqlspanner/sqlspanner/internal/helpers/parallel"
)

func TestPanicsBecomeErrors(t *testing.T) {
	fromFor := parallel.For(context.Background(), 3, 100, func(_, task int) { _ = make([]int, 50)[task] })
	_, fromJob := parallel.Start(func(context.Context) (int, error) { panic("index out of range") }).Result()
	for _, err := range []error{fromFor, fromJob} {
		if err == nil || !strings.Contains(err.Error(), "index out of range") {
			t.Errorf("got %v", err)
		}
	}
}

func TestAnInterruptCancelsAJob(t *testing.T) {
	job := parallel.Start(func(ctx context.Context) (int, error) {
		<-ctx.Done()
		return 0, ctx.Err()
	})
	interrupt := errors.New("interrupt")
	if _, err := job.Await(func() error { return interrupt }); err != interrupt {
		t.Errorf("got %v", err)
	}
	if _, err := job.Result(); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func TestCrewRunsEveryTaskOnceAndSurvivesAPanic(t *testing.T) {
	var crew parallel.Crew
	defer crew.Dismiss()
	for round := range 300 {
		// The race detector objects if one worker's calls overlap.
		byTask, byWorker := make([]int, round%40), make([]int, 1+round%5)
		err := crew.For(len(byWorker), len(byTask), func(worker, task int) {
			byTask[task]++
			byWorker[worker]++
		})
		if err != nil || slices.ContainsFunc(byTask, func(calls int) bool { return calls != 1 }) {
			t.Fatalf("got the calls %v, and %v", byTask, err)
		}
		if err := crew.For(3, 9, func(int, int) { parallel.AbortOn(context.Canceled) }); err != context.Canceled {
			t.Fatalf("got %v", err)
		}
	}
}

func TestForSkipsNoTaskBeforeOneThatFails(t *testing.T) {
	// With more threads than cores, some are paused just after they have taken a task.
	const workers, failing = 32, 300_000
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(workers))
	for range 30 {
		done := make([]bool, 2*failing)
		err := parallel.For(t.Context(), workers, len(done), func(_, task int) {
			if done[task] = true; task == failing {
				parallel.AbortOn(errors.ErrUnsupported)
			}
		})
		if skipped := slices.Index(done[:failing], false); skipped >= 0 || !errors.Is(err, errors.ErrUnsupported) {
			t.Fatalf("skipped task %d and got %v; want none skipped, and the error of task %d", skipped, err, failing)
		}
	}
}
