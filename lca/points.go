package lca

import (
	"context"
	"fmt"
	"math"

	"github.com/sqlspanner/sqlspanner/internal/graph"
	"github.com/sqlspanner/sqlspanner/internal/methods"
)

// Point has x, y and z, of which the last is 0 in the plane. On the Earth, it has a longitude and a latitude in degrees.
type Point = [3]float64

// Link joins two points, which go by their indices. On the Earth, its length is in kilometres.
type Link struct {
	Src, Dst int
	Length   float64
}

// Points returns the links of a network in which the way between any two points is within the stretch of their distance.
// The method is Greedy or Best, and the IDs of p.Keep are the points' indices. It fails if it would take more than budget bytes, or ctx ends.
func Points(ctx context.Context, points []Point, onEarth bool, p Params, workers int, budget int64) ([]Link, error) {
	job := methods.PointsJob{Points: graph.Points{Space: graph.Flat}, Params: p.inner(), Workers: max(workers, 1), Room: budget}
	most := Point{graph.MostCoordinate, graph.MostCoordinate, graph.MostCoordinate}
	if onEarth {
		job.Space, most = graph.Earth, Point{360, 90, 0}
	}
	for i, at := range points {
		if !(math.Abs(at[0]) <= most[0] && math.Abs(at[1]) <= most[1] && math.Abs(at[2]) <= most[2]) {
			return nil, fmt.Errorf("point %d is %v, and its coordinates must be at most %v in size", i, at, most)
		}
		job.At = append(job.At, job.Space.Place(at))
	}
	if keep := job.Keep; keep != nil {
		for u, v := range keep.Arcs(0, math.MaxInt) {
			a, b := keep.ID(u), keep.ID(v)
			if a.Kind() != graph.Integer || b.Kind() != graph.Integer || min(a.Int(), b.Int()) < 0 || max(a.Int(), b.Int()) >= int64(len(points)) {
				return nil, fmt.Errorf("the edge (%v, %v) of Keep does not join the indices of two points", a, b)
			}
			job.Given = append(job.Given, graph.Link{graph.Vertex(a.Int()), graph.Vertex(b.Int())})
		}
	}
	found, err := methods.Links(ctx, job)
	links := make([]Link, len(found))
	for i, l := range found {
		links[i] = Link{int(l[0]), int(l[1]), job.Length(l[0], l[1])}
	}
	return links, err
}
