// Package direct has the steps that each do a whole job, for a graph that is in Python's memory.
package direct

import (
	"github.com/sqlspanner/sqlspanner/internal/graph"
	"github.com/sqlspanner/sqlspanner/internal/helpers/parallel"
	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/core"
	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/result"
	"github.com/sqlspanner/sqlspanner/sqlfunc/python/internal/call"
)

// Rows is a whole job, for a table that Python holds as the columns src, dst and perhaps weight and per. It gives
// the check's report, or writes into the message answers a byte for each row that stays, or a score for each that is an edge.
func Rows(c *call.Call) error {
	t := c.TableOf("", c.Edges)
	loader, err := c.Load(t)
	switch {
	case err != nil:
		return err
	case c.Parsed.Returns == result.JSON:
		return report(c, loader)
	case !c.Edges.Tagged:
		return scoreRows(c, t, loader)
	}
	in, err := c.Input(loader)
	if err != nil {
		return err
	}
	defer in.Graph().Stop()
	if !c.Parsed.GivesRows {
		scores := call.One[float64](c, "answers")
		return in.ScoresByGroup(func(row int64, score float64) { scores[row] = score })
	}
	picked, err := in.PickedRows()
	stays := call.One[bool](c, "answers")
	for row, isPicked := range picked.Rows {
		if isPicked {
			stays[picked.Graph.Tag(row)] = true
		}
	}
	return err
}

func report(c *call.Call, loader *core.Loader) error {
	in, err := c.Input(loader)
	if err != nil {
		return err
	}
	text, err := in.Value(graph.ID{}, graph.ID{})
	c.Emit([]byte(text.Bytes))
	return err
}

// scoreRows is for a table of one graph.
func scoreRows(c *call.Call, t *call.Table, loader *core.Loader) error {
	g, bulk, err := c.Solve(loader)
	if err != nil {
		return err
	}
	readers := make([]call.Reader, c.Threads)
	return parallel.For(c.Context, c.Threads, len(t.Chunks), func(worker, i int) {
		r, rows := &readers[worker], t.Chunks[i]
		out := result.Vector{Doubles: call.One[float64](c, "answers")[i*call.ChunkRows:]}
		parallel.AbortOn(bulk.Many(r.Find(g, rows, 0), r.Find(g, rows, 1), out))
	})
}
