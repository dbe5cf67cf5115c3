package shares

import (
	"context"
	"math"
	"slices"
	"sync/atomic"
	"time"

	"github.com/sqlspanner/sqlspanner/internal/helpers/progress"
	"github.com/sqlspanner/sqlspanner/oracle"
	"github.com/sqlspanner/sqlspanner/sqlfunc"
	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/edgelist"
)

// untilStopped returns a context that ends once the message stop, if there is one, has been set to 1.
// The message is no longer read when release returns.
func (s *step) untilStopped() (_ context.Context, release func()) {
	ctx, cancel := context.WithCancel(context.Background())
	stop := one[int32](s, "stop")
	if stop == nil {
		return ctx, cancel
	}
	ended := make(chan struct{})
	go func() {
		defer close(ended)
		defer cancel()
		for ctx.Err() == nil && atomic.LoadInt32(&stop[0]) == 0 {
			select {
			case <-ctx.Done():
			case <-time.After(20 * time.Millisecond):
			}
		}
	}()
	return ctx, func() {
		cancel()
		<-ended
	}
}

// solve builds the graph of a loader's rows, and works out the function for all its edges.
func (s *step) solve(loader *sqlfunc.Loader) (*oracle.Graph, *sqlfunc.Bulk, error) {
	edges, err := s.snapshotOf(loader, s.columns)
	if err != nil {
		return nil, nil, err
	}
	defer edges.Stop()
	in := sqlfunc.Input{Call: &s.call, Snapshots: []*sqlfunc.Snapshot{edges}, Work: &sqlfunc.Work{}}
	for _, role := range s.call.Roles()[1:] {
		table, err := s.optionTable(role, edges.Graph())
		if err != nil {
			return nil, nil, err
		}
		in.Snapshots = append(in.Snapshots, table)
	}
	// So many rows are worth a whole spanner by any method.
	bulk, err := in.Bulk(math.MaxInt32+edges.Graph().Size(), false)
	return edges.Graph(), bulk, err
}

func (s *step) snapshotOf(loader *sqlfunc.Loader, columns edgelist.Columns) (*sqlfunc.Snapshot, error) {
	ctx, end := progress.Begin(s.ctx, s.Watcher, "reading")
	defer end()
	g, err := loader.Build(ctx, s.Threads)
	if err != nil {
		return nil, err
	}
	if columns.Counts, err = loader.Counts(); err != nil {
		return nil, err
	}
	host := sqlfunc.Host{Workers: s.Threads, Interrupted: s.ctx.Err, Watcher: s.Watcher}
	return sqlfunc.Loaded(g, s.call.Memory, host).Of(columns), nil
}

// optionTable reads the table of keep or pairs, from the columns <role>.src and <role>.dst. It returns nil if the call has none.
func (s *step) optionTable(role string, g *oracle.Graph) (*sqlfunc.Snapshot, error) {
	columns, named := s.others[role]
	if !named {
		return nil, nil
	}
	columns.BothWays = slices.Contains(s.BothWays, role)
	t := s.tableOf(role+".", columns)
	if s.Numbered {
		t.rewrite = func(u, v *sqlfunc.Value) (stays bool) {
			for _, end := range []*sqlfunc.Value{u, v} {
				if s.ids != nil && end.Kind == sqlfunc.Integer {
					*end = sqlfunc.ValueOf(s.ids[end.Int])
				}
			}
			// A vertex without edges has no path, so its pairs ask for nothing.
			a, b, ok, _ := sqlfunc.Endpoints(u, v)
			return role != "pairs" || !ok || g.Find(a) != oracle.None && g.Find(b) != oracle.None
		}
	}
	loader, err := s.load(t)
	if err != nil {
		return nil, err
	}
	return s.snapshotOf(loader, columns)
}
