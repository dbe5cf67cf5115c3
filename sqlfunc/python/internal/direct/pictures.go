package direct

import (
	"maps"
	"math"
	"slices"
	"strings"
	"sync/atomic"

	"github.com/sqlspanner/sqlspanner/internal/graph"
	"github.com/sqlspanner/sqlspanner/internal/helpers/parallel"
	"github.com/sqlspanner/sqlspanner/internal/helpers/progress"
	"github.com/sqlspanner/sqlspanner/internal/paths"
	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/core"
	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/edgelist"
	"github.com/sqlspanner/sqlspanner/sqlfunc/python/internal/call"
)

// numbering gives the IDs and the groups of several tables their numbers, in the order in which they come.
type numbering struct {
	*call.Call
	vertices map[graph.ID]int64
	groups   map[string]int64
	names    strings.Builder
}

// Number reads the streams edges, kept and pos, by the rules of a check. For each it gives the two vertices and the group
// of every row, with -1 for an endpoint that is missing, and then its length, which is NaN unless it is an edge.
// Last come the IDs as an error shows them, each before a NUL.
func Number(c *call.Call) error {
	n := numbering{Call: c, vertices: map[graph.ID]int64{}, groups: map[string]int64{}}
	kept := c.OtherTables["kept"]
	kept.Weighted = false // the lengths are the graph's
	if err := n.table("edges", c.Edges); err != nil {
		return err
	} else if err := n.table("kept", kept); err != nil {
		return err
	} else if err := c.Edges.CheckIDs(slices.Values(slices.SortedFunc(maps.Keys(n.vertices), graph.ID.Compare)), len(n.vertices)); err != nil {
		return err
	} else if err := n.table("pos", c.Edges); err != nil {
		return err
	}
	c.Emit([]byte(n.names.String()))
	return nil
}

func (n *numbering) table(stream string, columns edgelist.Columns) error {
	var rows [][3]int64
	var lengths []float64
	var reader call.Reader
	var values [3][]core.Value
	var key []byte
	name := map[string]string{"edges": "the graph", "kept": "kept", "pos": "pos"}[stream]
	for t := call.TableOf(stream, columns); n.Advance(t); {
		for i, chunk := range t.Chunks {
			for column := range values {
				values[column] = chunk[column].Values(values[column])
			}
			per := reader.Groups(t, i)
			for row := range values[0] {
				u, v, ok, err := core.EndpointsIn(&values[0][row], &values[1][row], name, name)
				ends, length, isEdge := [3]int64{-1, -1}, 1.0, ok && u != v
				if err == nil && isEdge && columns.Weighted {
					length, isEdge, err = values[2][row].Length(&columns, u, v)
				} else if err == nil && isEdge && !columns.ExactIDs && columns.IsHeader(u, v) {
					err = columns.RepeatedHeader(u, v)
				}
				if err == nil {
					key, err = core.AppendKey(key[:0], &columns, per, row)
				}
				if err != nil {
					return err
				} else if ok {
					ends = [3]int64{n.vertex(u), n.vertex(v), n.group(key)}
				}
				if !isEdge {
					length = math.NaN()
				}
				rows, lengths = append(rows, ends), append(lengths, length)
			}
		}
		if err := n.Context.Err(); err != nil {
			return err
		} else if graph.Footprint(len(rows), len(n.vertices), true) > n.Parsed.Memory {
			return graph.ErrBudget
		}
	}
	n.Emit(call.BytesOf(rows))
	n.Emit(call.BytesOf(lengths))
	return nil
}

func (n *numbering) vertex(id graph.ID) int64 {
	number, met := n.vertices[id]
	if !met {
		number = int64(len(n.vertices))
		n.vertices[id.Clone()] = number
		n.names.WriteString(core.ValueOf(id).String() + "\x00")
	}
	return number
}

func (n *numbering) group(key []byte) int64 {
	number, met := n.groups[string(key)]
	if !met {
		number = int64(len(n.groups))
		n.groups[string(key)] = number
	}
	return number
}

// stopBytes is what Python takes for the points of a curve that one vertex of its route calls for.
const stopBytes = 400

// Routes finds shortest paths along the edges src, dst and lengths, for the pairs from and to. It gives how many
// vertices each has, which is 0 if there is none, and then all of those.
func Routes(c *call.Call) error {
	lengths := call.One[float64](c, "lengths")
	builder := graph.Builder{Weighted: slices.ContainsFunc(lengths, func(length float64) bool { return length != 1 }), Directed: c.Edges.Directed}
	builder.AddInts(call.One[int64](c, "src"), call.One[int64](c, "dst"), lengths)
	g, err := builder.Build(c.Context, c.Threads, c.Parsed.Memory)
	if err != nil {
		return err
	}
	network, err := paths.New(c.Context, g, g, paths.PlanFor(g, c.Threads, (c.Parsed.Memory-g.Bytes())/2), c.Threads)
	if err != nil {
		return err
	}
	from, to := call.One[int64](c, "from"), call.One[int64](c, "to")
	us, vs := make([]graph.Vertex, len(from)), make([]graph.Vertex, len(to))
	g.FindInts(from, us)
	g.FindInts(to, vs)
	ctx, end := progress.Begin(c.Context, c.Watcher, "bundling")
	defer end()
	routes, host := make([][]graph.Vertex, len(us)), core.Host{Workers: c.Threads, Interrupted: c.Context.Err}
	var done, stops atomic.Int64
	err = core.Loaded(g, c.Parsed.Memory, host).Search(network, us, vs, func(f *paths.Finder, row int) {
		if routes[row] = f.Route(us[row], vs[row]); stopBytes*stops.Add(int64(len(routes[row]))) > c.Parsed.Memory {
			parallel.AbortOn(graph.ErrBudget)
		}
		progress.Note(ctx, int(done.Add(1)), len(us))
	})
	if err != nil {
		return err
	}
	counts, all := make([]int64, len(routes)), make([]int64, 0, stops.Load())
	for i, route := range routes {
		counts[i] = int64(len(route))
		for _, v := range route {
			all = append(all, g.ID(v).Int())
		}
	}
	c.Emit(call.BytesOf(counts))
	c.Emit(call.BytesOf(all))
	return nil
}
