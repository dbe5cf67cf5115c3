// Package dask has the steps of a job that filters an edge table on a cluster. They know nothing of the scheduler:
// each turns some messages, which are plain bytes, into others, and gives the same ones if it is run again.
//
// The rows come in shares, and a job goes one of four Ways. python/sqlspanner/dask/_ways.py connects the steps,
// and Dask's dashboard shows the tasks under their names. Every way begins with read, and ends with the kept rows.
//
//   - Local: merge and divide number the vertices, and cut them into parts. scatter and gather collect each part's lists. scouts and
//     lend pass on the few lists that other parts need. places, leaders and owners run the hub rule, and select takes the verdicts back.
//   - Greedy: merge and divide as before. send and unite make one edge of each pair's rows, and add and order find greedy's order.
//     cut divides that into ranges, on which sift and extend take turns. index and mark find the rows of the kept edges.
//   - Groups: merge and deal cut the groups into parts, route sends their rows, groups solves them, and collect takes the verdicts back.
//   - Whole is one step.
//
// For the function spanner, the first two end with send, rivals and collect, which leave the shortest of parallel rows.
//
// A shuffle has a task for each share and part. One task merges all IDs, and a part can have about a billion ends of edges.
// With Local, every worker reads from its disk the lists of all heavy vertices, which in a very dense graph are most.
// Scaled up from 100 million edges, ten billion among 500 million vertices would take Local about 3 processor hours and 400 GB of
// disk. Each worker would need 12 GB for the vertices and 25 GB of that disk, and with 400 partitions a task 1.5 GB more.
package dask

import (
	"fmt"

	"github.com/sqlspanner/sqlspanner/internal/graph"
	"github.com/sqlspanner/sqlspanner/internal/helpers/memory"
	"github.com/sqlspanner/sqlspanner/sqlfunc/python/internal/call"
)

// Way says how a job divides its work.
type Way string

const (
	// Local is for the method local without lengths. It goes in rounds over parts of the vertices.
	Local Way = "local"
	// Greedy goes through ranges of that method's order.
	Greedy Way = "greedy"
	// Groups gives each group of the option per to one task.
	Groups Way = "groups"
	// Whole gives everything to one task.
	Whole Way = "whole"
)

// WayOf returns a call's.
func WayOf(c *call.Call) Way {
	switch p := c.Parsed.Params; {
	case c.Edges.Per != nil:
		return Groups
	case c.Edges.TwoIDSpaces: // only a step that sees all the rows can tell those apart
	case p.InRounds():
		return Local
	case p.InBatches():
		return Greedy
	}
	return Whole
}

type step struct{ *call.Call }

var steps = map[string]func(step) error{
	"read": step.read, "merge": step.merge, "divide": step.divide, "whole": step.whole,
	"scatter": step.scatter, "gather": step.gather, "scouts": step.scouts, "lend": step.lend, "places": step.places,
	"leaders": step.leaders, "owners": step.owners, "select": step.selectByEnds,
	"send": step.send, "unite": step.unite, "add": step.add, "order": step.order, "cut": step.cut,
	"sift": step.sift, "extend": step.extend, "index": step.index, "mark": step.mark,
	"rivals": step.rivals, "collect": step.collect,
	"deal": step.deal, "route": step.route, "groups": step.groups,
}

// Step returns the one with a name, or nil.
func Step(name string) func(*call.Call) error {
	if steps[name] == nil {
		return nil
	}
	return func(c *call.Call) error {
		remedy := "use more partitions, so that each task holds less"
		if WayOf(c) == Whole && c.Edges.TwoIDSpaces {
			remedy = "give each kind of ID a prefix, and the columns plain names, since with two ID spaces one task holds the whole graph"
		} else if WayOf(c) == Whole {
			remedy = "use method=greedy, which divides the work unless it has faults; here one task holds the whole graph"
		}
		return c.Parsed.OverBudget(steps[name](step{c}), remedy)
	}
}

func (s step) reserve(bytes int) error {
	if int64(bytes) > s.Parsed.Memory+memory.Allowance || !memory.Fits(int64(bytes)) {
		return graph.ErrBudget
	}
	return nil
}

// reserveForVertices fails, and says why, if so many bytes for each vertex of the whole graph do not fit.
func (s step) reserveForVertices(bytes int) error {
	if s.reserve(bytes*s.vertices()) != nil {
		return fmt.Errorf("%w; every task holds %d bytes for each of the %d vertices, however many partitions there are",
			s.Parsed.OverBudget(graph.ErrBudget, ""), bytes, s.vertices())
	}
	return nil
}

// vertices returns how many the whole graph has, for a step that has the bounds.
func (s step) vertices() int {
	bounds := call.One[graph.Vertex](s.Call, "bounds")
	return int(bounds[len(bounds)-1])
}

// arrays returns all the messages of a name, as arrays.
func arrays[T any](s step, name string) [][]T {
	all := make([][]T, len(s.In[name]))
	for i, message := range s.In[name] {
		all[i] = call.ArrayOf[T](message)
	}
	return all
}
