package sqlite

// #include "glue.h"
import "C"

import (
	"math"
	"slices"
	"unsafe"

	"github.com/sqlspanner/sqlspanner/internal/algorithms/paths"
	"github.com/sqlspanner/sqlspanner/oracle"
	"github.com/sqlspanner/sqlspanner/sqlfunc"
)

// distance answers spanner_distance, once the site has the whole spanner.
func (s *scope) distance(site *site, u, v oracle.ID) (result value, err error) {
	from, to := site.graph.Find(u), site.graph.Find(v)
	if from == oracle.None || to == oracle.None {
		return result, site.checkAbsent(u, v)
	}
	tree := site.network.Tree(from)
	if tree == nil {
		err = site.network.Use(s.conn.interrupted, func(f *paths.Finder) { result = sqlfunc.DistanceValue(f.Distance(from, to)) })
		return result, err
	}
	if from != site.source {
		site.source, site.asked = from, 0
	}
	// By now the calls with this source have cost about as much as its forecast does.
	if site.asked++; site.asked == 1+len(tree)/64 {
		s.foreseeDistances(site, tree)
	}
	return sqlfunc.DistanceValue(tree[to]), nil
}

// foreseeDistances hands C all the distances from the site's source, if the IDs are integers that lie close together.
func (s *scope) foreseeDistances(site *site, tree []float64) {
	first, last := site.graph.ID(0), site.graph.ID(oracle.Vertex(len(tree)-1))
	span := uint64(last.Int() - first.Int())
	if last.Kind() != oracle.Integer || span >= uint64(min(2*len(tree), 1<<24)) {
		return
	}
	if site.forecaster.c == nil {
		s.startForecast(site)
	}
	f := site.forecaster.c
	if f == nil {
		return
	}
	byID := tree
	if int(span) >= len(tree) {
		byID = slices.Repeat([]float64{math.NaN()}, int(span)+1)
		for v, distance := range tree {
			byID[site.graph.ID(oracle.Vertex(v)).Int()-first.Int()] = distance
		}
	}
	f.targets, f.rows.text_length = 0, 0
	if keepText(f.rows, new(C.cell), value{Kind: sqlfunc.Blob, Bytes: unsafe.String((*byte)(unsafe.Pointer(&byID[0])), 8*len(byID))}) {
		f.source, f.first, f.targets = C.int64_t(site.graph.ID(site.source).Int()), C.int64_t(first.Int()), C.uint64_t(len(byID))
	}
}
