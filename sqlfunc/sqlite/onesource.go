package sqlite

// #include "glue.h"
import "C"

import (
	"math"
	"slices"
	"unsafe"

	"github.com/sqlspanner/sqlspanner/internal/graph"
	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/core"
)

// noteSource counts a call whose first vertex has all its results at hand.
func (s *scope) noteSource(site *site, source graph.Vertex, all []float64) {
	if source != site.source {
		site.source, site.asked = source, 0
	}
	// By now the calls with this source have cost about as much as its forecast does.
	if site.asked++; site.asked == 1+len(all)/64 {
		s.foreseeAll(site, all)
	}
}

// foreseeAll hands C all the results for the site's source, if the IDs are integers that lie close together.
func (s *scope) foreseeAll(site *site, all []float64) {
	first, last := site.graph.ID(0), site.graph.ID(graph.Vertex(len(all)-1))
	span := uint64(last.Int() - first.Int())
	if last.Kind() != graph.Integer || span >= uint64(min(2*len(all), 1<<24)) {
		return
	}
	if !s.startForecast(site) {
		return
	}
	f := site.forecaster.c
	byID := all
	if int(span) >= len(all) {
		byID = slices.Repeat([]float64{math.NaN()}, int(span)+1)
		for v, result := range all {
			byID[site.graph.ID(graph.Vertex(v)).Int()-first.Int()] = result
		}
	}
	f.next, f.targets, f.rows.count, f.rows.text_length = 0, 0, 0, 0
	if keepText(f.rows, new(C.cell), value{Kind: core.Blob, Bytes: unsafe.String((*byte)(unsafe.Pointer(&byID[0])), 8*len(byID))}) {
		f.source, f.first, f.targets = C.int64_t(site.graph.ID(site.source).Int()), C.int64_t(first.Int()), C.uint64_t(len(byID))
	}
}
