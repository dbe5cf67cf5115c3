package progress_test

import (
	"context"
	"testing"

	"github.com/sqlspanner/sqlspanner/internal/helpers/progress"
)

func TestStagesFillWhatIsLeft(t *testing.T) {
	const watcher = 7
	ctx, end := progress.Begin(context.Background(), watcher, "job")
	want := func(done float64) {
		t.Helper()
		if got := progress.Running(watcher); len(got) != 1 || got[0].Name != "job" || got[0].Done != done {
			t.Fatalf("got %+v, want job at %v", got, done)
		}
	}
	first := progress.Share(ctx, 0.5)
	progress.Note(first, 1, 2)
	want(0.25)
	progress.Note(first, 1, 4)
	progress.Note(first, 1, 0)
	want(0.25)
	// The first stage has ended early, so the next has more to fill.
	second := progress.Share(ctx, 0.5)
	progress.Note(progress.Share(second, 0.5), 9, 1)
	want(0.4375)
	progress.Note(second, 1, 1)
	want(0.625)
	end()
	if got := progress.Running(watcher); len(got) > 0 {
		t.Fatalf("got %+v after the end", got)
	}
}

func TestWatchersSeeTheirOwnTasks(t *testing.T) {
	for i, name := range []string{"old", "other", "new"} {
		ctx, end := progress.Begin(context.Background(), progress.Watcher(1+i%2), name)
		defer end()
		progress.NoteRows(ctx, 10*i)
	}
	progress.Note(progress.Share(context.Background(), 1), 1, 1)
	if got := progress.Running(1); len(got) != 2 || got[0].Name != "old" || got[1].Rows != 20 || got[0].Done+got[1].Done != 0 {
		t.Fatalf("got %+v", got)
	}
}
