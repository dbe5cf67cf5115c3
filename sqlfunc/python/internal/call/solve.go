package call

import (
	"context"
	"fmt"
	"math"
	"slices"
	"sync/atomic"
	"time"

	"github.com/sqlspanner/sqlspanner/internal/graph"
	"github.com/sqlspanner/sqlspanner/internal/helpers/memory"
	"github.com/sqlspanner/sqlspanner/internal/helpers/progress"
	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/core"
	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/edgelist"
)

// untilStopped returns a context that ends once the message stop, if there is one, has been set to 1.
// The message is no longer read when release returns.
func (c *Call) untilStopped() (_ context.Context, release func()) {
	ctx, cancel := context.WithCancel(context.Background())
	stop := One[int32](c, "stop")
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

// Input builds the graph of a loader's rows, and the first time those of the call's other tables. The caller must Stop the first.
func (c *Call) Input(loader *core.Loader) (*core.Input, error) {
	edges, err := c.snapshotOf(loader, c.Edges)
	if err != nil {
		return nil, err
	}
	for _, role := range c.Parsed.Roles()[1+len(c.others):] {
		table, err := c.otherTable(role, edges.Graph())
		if err != nil {
			return nil, err
		}
		c.others = append(c.others, table)
	}
	return &core.Input{Call: &c.Parsed, Snapshots: append([]*core.Snapshot{edges}, c.others...), Work: &core.Work{}}, nil
}

// MarkPicked sets the flags of the rows that the function spanner gives, by their tags.
func MarkPicked(in *core.Input, stays []bool) error {
	picked, err := in.PickedRows()
	for row, isPicked := range picked.Rows {
		if isPicked {
			stays[picked.Graph.Tag(row)] = true
		}
	}
	return err
}

// Solve works out the function for all the edges of a loader's rows.
func (c *Call) Solve(loader *core.Loader) (*graph.Graph, *core.Bulk, error) {
	in, err := c.Input(loader)
	if err != nil {
		return nil, nil, err
	}
	defer in.Graph().Stop()
	// So many rows are worth a whole spanner by any method.
	bulk, err := in.Bulk(math.MaxInt32+in.Graph().Graph().Size(), false)
	return in.Graph().Graph(), bulk, err
}

func (c *Call) snapshotOf(loader *core.Loader, columns edgelist.Columns) (*core.Snapshot, error) {
	ctx, end := progress.Begin(c.Context, c.Watcher, "reading")
	defer end()
	rows := loader.Bytes()
	g, err := loader.Build(ctx, c.Threads)
	if err != nil {
		return nil, err
	}
	memory.MakeRoom(rows)
	if columns.Counts, err = loader.Counts(); err != nil {
		return nil, err
	}
	host := core.Host{Workers: c.Threads, Interrupted: c.Context.Err, Watcher: c.Watcher}
	return core.Loaded(g, c.Parsed.Memory, host).Of(columns), nil
}

// otherTable reads one that is not the edges, from the stream of its role. It returns nil if the call has none.
func (c *Call) otherTable(role string, g *graph.Graph) (*core.Snapshot, error) {
	columns, named := c.OtherTables[role]
	if !named {
		return nil, nil
	}
	columns.BothWays = slices.Contains(c.BothWays, role)
	t := TableOf(role, columns)
	if c.Numbered {
		t.rewrite = func(u, v *core.Value) (stays bool) {
			for _, end := range []*core.Value{u, v} {
				switch {
				case c.IDs == nil || end.Kind != core.Integer:
				case end.Int < int64(len(c.IDs)):
					*end = core.ValueOf(c.IDs[end.Int])
				default:
					*end = core.Value{Kind: core.Blob, Bytes: fmt.Sprint("\x00 no vertex of the graph: ", end.Int)}
				}
			}
			// A vertex without edges has no path, so its pairs ask for nothing.
			a, b, ok, _ := core.Endpoints(u, v)
			return role != "pairs" && role != "places" || !ok || g.Find(a) != graph.None && g.Find(b) != graph.None
		}
	}
	loader, err := c.Load(t)
	if err != nil {
		return nil, err
	}
	return c.snapshotOf(loader, columns)
}
