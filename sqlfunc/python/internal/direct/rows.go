// Package direct has the steps that each do a whole job, for a graph that is in Python's memory.
package direct

import (
	"github.com/sqlspanner/sqlspanner/internal/helpers/parallel"
	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/result"
	"github.com/sqlspanner/sqlspanner/sqlfunc/python/internal/call"
)

// Rows is a whole job, for a table that Python holds as the columns src, dst and perhaps weight.
// It writes what the function gives for each row into the message answers: a byte, or a float that is NaN for NULL.
func Rows(c *call.Call) error {
	t := c.TableOf("", c.Edges)
	loader, err := c.Load(t)
	if err != nil {
		return err
	}
	g, bulk, err := c.Solve(loader)
	if err != nil {
		return err
	}
	readers := make([]call.Reader, c.Threads)
	return parallel.For(c.Context, c.Threads, len(t.Chunks), func(worker, i int) {
		r, rows := &readers[worker], t.Chunks[i]
		us, vs := r.Find(g, rows, 0), r.Find(g, rows, 1)
		var out result.Vector
		if first := i * call.ChunkRows; c.Parsed.Returns == result.Boolean {
			out.Booleans = call.One[bool](c, "answers")[first:]
		} else {
			out.Doubles = call.One[float64](c, "answers")[first:]
		}
		parallel.AbortOn(bulk.Many(us, vs, out))
	})
}
