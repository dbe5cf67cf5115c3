package core

import (
	"context"
	"errors"
	"fmt"
	"math"
	"sort"

	"github.com/sqlspanner/sqlspanner/internal/graph"
	"github.com/sqlspanner/sqlspanner/internal/helpers/memory"
	"github.com/sqlspanner/sqlspanner/internal/helpers/parallel"
	"github.com/sqlspanner/sqlspanner/internal/helpers/progress"
	"github.com/sqlspanner/sqlspanner/internal/methods"
	"github.com/sqlspanner/sqlspanner/internal/verify"
	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/groups"
)

// Links are the result of spanner_points, for each group or for the whole table.
type Links []GroupLinks

// GroupLinks are those of one set of points.
type GroupLinks struct {
	// Ends has each link's by the points' numbers.
	Ends    []graph.Link
	Lengths []float64
	// Vertices has each point's in the table's graph, and Rows its row there.
	Vertices []graph.Vertex
	Rows     []int32
	// before is how many links the earlier groups have.
	before int
}

// builtLinks are the latest that a snapshot has made.
type builtLinks struct {
	params methods.Params
	links  Links
}

// Links builds those of the call.
func (in *Input) Links() (Links, error) {
	if err := in.bind(); err != nil {
		return nil, err
	}
	return finish(in.Graph(), linksJob(in))
}

// linkRows is the body of spanner_points.
func linkRows(in *Input, _, _ graph.ID) (Rows, error) {
	const partRows = 128
	all, err := in.Links()
	if err != nil || len(all) == 0 {
		return Rows{}, err
	}
	g, count := in.Graph().graph, all[len(all)-1].before+len(all[len(all)-1].Ends)
	return Rows{Parts: (count + partRows - 1) / partRows, Append: func(cells []Value, part int) []Value {
		for i := part * partRows; i < min((part+1)*partRows, count); i++ {
			group, key := sort.Search(len(all), func(at int) bool { return all[at].before > i })-1, Value{}
			if g.Grouped() {
				key = Value{Kind: Blob, Bytes: g.GroupKey(group)}
			}
			own := &all[group]
			ends, length := own.Ends[i-own.before], own.Lengths[i-own.before]
			cells = append(cells, ValueOf(g.ID(own.Vertices[ends[0]])), ValueOf(g.ID(own.Vertices[ends[1]])), Value{Kind: Float, Float: length}, key)
		}
		return cells
	}}, nil
}

func linksJob(in *Input) *parallel.Job[Links] {
	s, p := in.Graph(), in.Params
	return startOnce(in, func() *parallel.Job[Links] {
		return parallel.Start(progress.Task(s.host.Watcher, string(p.Method), func(ctx context.Context) (Links, error) {
			if known := s.links.Load(); known != nil && known.params == p {
				return known.links, nil
			}
			links, err := s.buildLinks(ctx, p)
			if err == nil {
				s.links.Store(&builtLinks{p, links})
			}
			return links, err
		}))
	})
}

// pointsRoom is what the budget leaves for the work on points.
func (s *Snapshot) pointsRoom() int64 { return s.budget.Bytes + memory.Allowance - s.graph.Bytes() }

func (s *Snapshot) buildLinks(ctx context.Context, p methods.Params) (all Links, err error) {
	room := s.pointsRoom()
	if !s.graph.Grouped() {
		workers := s.host.Workers
		for ; workers > 1 && p.PointsBytes(s.graph.Size(), workers) > room; workers-- {
		}
		release, fits := memory.Reserve(p.PointsBytes(s.graph.Size(), workers))
		defer release()
		if all = make(Links, 1); !fits {
			return nil, graph.ErrBudget
		}
		all[0], err = s.linksOf(ctx, s.graph, p, workers, room)
		return all, err
	}
	all = make(Links, s.graph.Groups())
	err = groups.Job{
		Tables: []*graph.Graph{s.graph, p.Keep}, Room: room, Workers: s.host.Workers,
		Need: func(own []*graph.Graph, workers int) int64 { return p.PointsBytes(own[0].Size(), workers) },
		Visit: func(ctx context.Context, at int, own []*graph.Graph, workers int) (err error) {
			p := p
			p.Keep = own[1]
			all[at], err = s.linksOf(ctx, own[0], p, workers, room)
			vertices := make([]graph.Vertex, len(all[at].Vertices))
			for i, v := range all[at].Vertices {
				vertices[i] = own[0].InTable()[v]
			}
			all[at].Vertices = vertices
			return err
		},
	}.Run(ctx)
	for at := 1; at < len(all); at++ {
		all[at].before = all[at-1].before + len(all[at-1].Ends)
	}
	return all, namingGroup(&s.columns, err)
}

func (s *Snapshot) linksOf(ctx context.Context, g *graph.Graph, p methods.Params, workers int, room int64) (own GroupLinks, err error) {
	job := methods.PointsJob{Points: graph.Points{Space: s.columns.Space}, Params: p, Workers: workers, Room: room}
	job.At, own.Rows, _ = g.Located()
	if p.Keep != nil {
		eachLink(g, p.Keep, func(ends graph.Link, _ float64) { job.Given = append(job.Given, ends) })
	}
	own.Vertices = g.Places()
	own.Ends, err = methods.Links(ctx, job)
	own.Lengths = make([]float64, len(own.Ends))
	for i, l := range own.Ends {
		own.Lengths[i] = job.Length(l[0], l[1])
	}
	return own, err
}

// eachLink visits the edges of a graph that join two of some points, with their own lengths or 0.
func eachLink(points, edges *graph.Graph, visit func(ends graph.Link, length float64)) {
	places := points.PlacesOf(edges)
	for u := range graph.Vertex(edges.Order()) {
		lengths := edges.Weights(u, 0, math.MaxInt)
		for i, v := range edges.List(u) {
			if length := 0.0; u < v && places[u] != graph.None && places[v] != graph.None {
				if lengths != nil {
					length = lengths[i]
				}
				visit(graph.Link{places[u], places[v]}, length)
			}
		}
	}
}

// admitToPoints is admit for a table of points, any two of which may have a link.
func (s *Snapshot) admitToPoints(c *Call, role, subject string, table *graph.Graph) error {
	if role != keepRole {
		return fmt.Errorf("%s has points, all pairs of which count; leave the option %s out, and pass only the points that matter", s.columns.Table, role)
	}
	for v, place := range s.graph.PlacesOf(table) {
		if place == graph.None && !c.ignoresAbsent {
			return fmt.Errorf("%s has the ID %v, which is no point of %s. Mend it, or add it to the points; to pass over such links, add the option 'absent=ignore'",
				subject, ValueOf(table.ID(graph.Vertex(v))), s.columns.Table)
		}
	}
	count := 0
	if eachLink(s.graph, table, func(graph.Link, float64) { count++ }); count == 0 && table.Size() > 0 {
		return errors.New("no row of " + subject + " joins two points of " + s.columns.Table + "; compare their IDs")
	}
	return nil
}

// checkPoints measures all the pairs of a table of points.
func (s *Snapshot) checkPoints(ctx context.Context, p methods.Params, table *Snapshot, lists bool, workers int) (verify.Report, []verify.Violation, error) {
	kept := table.graph
	r := verify.PointsRequest{Points: graph.Points{Space: s.columns.Space}, Stretch: p.Stretch, EdgeFaults: p.EdgeFaults, VertexFaults: p.VertexFaults, List: lists, Room: s.pointsRoom()}
	r.At, _, _ = s.graph.Located()
	eachLink(s.graph, kept, func(ends graph.Link, length float64) {
		r.Links = append(r.Links, verify.Link{Ends: ends, Length: max(length, r.Length(ends[0], ends[1]))})
	})
	report, violations, err := r.Run(ctx, workers)
	report.Kept, report.ForeignEdges = kept.Size(), kept.Size()-len(r.Links)
	report.OK = report.OK && report.ForeignEdges == 0
	places := s.graph.Places()
	for i := range violations {
		violations[i].From, violations[i].To = places[violations[i].From], places[violations[i].To]
	}
	if h := report.Worst; h != nil {
		h.From, h.To = places[h.From], places[h.To]
		for i, e := range h.Edges {
			h.Edges[i] = graph.Link{places[e[0]], places[e[1]]}
		}
		for i, v := range h.Vertices {
			h.Vertices[i] = places[v]
		}
	}
	return report, violations, err
}
