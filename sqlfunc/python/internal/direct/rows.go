// Package direct has the steps that each do a whole job, for a graph that is in Python's memory.
package direct

import (
	"github.com/sqlspanner/sqlspanner/internal/graph"
	"github.com/sqlspanner/sqlspanner/internal/helpers/parallel"
	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/core"
	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/result"
	"github.com/sqlspanner/sqlspanner/sqlfunc/python/internal/call"
)

// Rows is a whole job, for a table that Python streams as the columns src, dst and perhaps weight and per. It gives
// the check's report, or an answer for each row: a byte that says whether it stays, or its score.
// Those go into the message answers, or else into that of each block of the stream asked. For points, it gives their links.
func Rows(c *call.Call) error {
	loader, err := c.Load(call.TableOf("edges", c.Edges))
	switch {
	case err != nil:
		return err
	case c.Parsed.Returns == result.JSON:
		return report(c, loader)
	case !c.Edges.Tagged:
		return answerPairs(c, loader)
	}
	in, err := c.Input(loader)
	if err != nil {
		return err
	}
	defer in.Graph().Stop()
	if c.Edges.Space != 0 {
		return emitLinks(c, in)
	} else if !c.Parsed.GivesRows {
		scores := call.One[float64](c, "answers")
		return in.ScoresByGroup(func(row int64, score float64) { scores[row] = score })
	}
	return call.MarkPicked(in, call.One[bool](c, "answers"))
}

// emitLinks gives the rows at the two ends of each link, and then the lengths.
func emitLinks(c *call.Call, in *core.Input) error {
	all, err := in.Links()
	if err != nil {
		return err
	}
	var rows []int64
	var lengths []float64
	g := in.Graph().Graph()
	for _, own := range all {
		for _, l := range own.Ends {
			rows = append(rows, g.Tag(int(own.Rows[l[0]])), g.Tag(int(own.Rows[l[1]])))
		}
		lengths = append(lengths, own.Lengths...)
	}
	c.Emit(call.BytesOf(rows))
	c.Emit(call.BytesOf(lengths))
	return nil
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

// answerPairs is for one graph, where an answer depends on a row's endpoints alone.
func answerPairs(c *call.Call, loader *core.Loader) error {
	g, bulk, err := c.Solve(loader)
	readers, t := make([]call.Reader, c.Threads), call.TableOf("asked", c.Edges)
	for err == nil && c.Advance(t) {
		answers := t.Block["answers"][0]
		err = parallel.For(c.Context, c.Threads, len(t.Chunks), func(worker, i int) {
			r, rows, out := &readers[worker], t.Chunks[i], result.Vector{}
			if c.Parsed.Returns == result.Double {
				out.Doubles = call.ArrayOf[float64](answers)[i*call.ChunkRows:]
			} else {
				out.Booleans = call.ArrayOf[bool](answers)[i*call.ChunkRows:]
			}
			parallel.AbortOn(bulk.Many(r.Find(g, rows, 0), r.Find(g, rows, 1), out))
		})
	}
	return err
}
