package sqlite

// #include "glue.h"
import "C"

import (
	"unsafe"

	"github.com/sqlspanner/sqlspanner/internal/graph"
	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/core"
	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/result"
)

// forecaster answers a filter's calls before they are made.
//
// SQLite asks about one row at a time, and a call into Go followed by a chain of cache misses costs
// several times what reading the row did. But a statement nearly always meets the rows in the order
// in which they were loaded. So the answers for the next rows are looked up together, and C only
// checks that a call's arguments are those foreseen. Any other call comes to Go as usual.
type forecaster struct {
	c      *C.forecast
	block  int // of the graph's rows, and the row in it at which the forecast starts
	first  int
	misses int

	us, vs  []graph.Vertex
	ids     []graph.ID
	results result.Vector
	text    []byte
}

const (
	forecastRows = 1024
	// nearby is how many rows another condition may have skipped for the forecast to go on.
	nearby = 64
)

// follow brings the forecast up to the row after (u, v), which it did not foresee.
func (s *site) follow(u, v graph.Vertex) {
	f, rows := &s.forecaster, s.graph.Rows()
	find := func(block, from, count int) int {
		pairs := rows[block]
		for row := from; row < min(from+count, len(pairs)/2); row++ {
			if pairs[2*row] == u && pairs[2*row+1] == v {
				return row
			}
		}
		return -1
	}
	if len(rows) == 0 || u == v {
		return
	}
	block, row := f.block, find(f.block, f.first+int(f.c.next), nearby)
	if row >= 0 && row+1 < f.first+int(f.c.rows.count) {
		f.c.next = C.int(row + 1 - f.first)
		return
	}
	if row < 0 && block+1 < len(rows) && f.first+int(f.c.next)+nearby >= len(rows[block])/2 {
		block, row = block+1, find(block+1, 0, nearby)
	}
	if row < 0 {
		// Searching all the rows is expensive, so it happens ever more rarely.
		if f.misses++; f.misses&(f.misses-1) != 0 {
			return
		}
		for block = 0; block < len(rows); block++ {
			if row = find(block, 0, len(rows[block])); row >= 0 {
				break
			}
		}
	}
	if row >= 0 {
		f.block, f.first = block, row+1
		s.foresee(rows[block][2*f.first:])
	}
}

func (s *site) foresee(pairs []graph.Vertex) {
	f := &s.forecaster
	pairs = pairs[:min(len(pairs), 2*forecastRows)]
	f.us, f.vs = f.us[:0], f.vs[:0]
	for i := 0; i < len(pairs); i += 2 {
		f.us, f.vs = append(f.us, pairs[i]), append(f.vs, pairs[i+1])
	}
	b, rows := f.c.rows, len(f.us)
	f.c.next, f.c.targets, b.count, b.text_length = 0, 0, 0, 0
	if f.results.Booleans == nil {
		f.results = result.Vector{Booleans: make([]bool, forecastRows), Doubles: make([]float64, forecastRows)}
	}
	if s.bulk.Many(f.us, f.vs, result.Vector{Booleans: f.results.Booleans[:rows], Doubles: f.results.Doubles[:rows]}) != nil {
		return
	}
	cells := unsafe.Slice(b.cells, forecastRows*C.FORECAST_CELLS)
	booleans := s.call.Returns == result.Boolean
	for row := range rows {
		cell := &cells[row*C.FORECAST_CELLS+2]
		if !booleans {
			writeCell(cell, core.DistanceValue(f.results.Doubles[row]))
			continue
		}
		var bit int64
		if f.results.Booleans[row] {
			bit = 1
		}
		cell._type, *bits(cell) = C.SQ_INTEGER, bit
	}
	f.ids, f.text = s.graph.AppendIDs(f.ids[:0], pairs), f.text[:0]
	style := s.reader.spelling
	for i := range f.ids {
		id, cell := &f.ids[i], &cells[i/2*C.FORECAST_CELLS+i%2]
		switch {
		case id.Kind() == graph.Integer && style&(1<<core.Integer) != 0:
			cell._type, *bits(cell) = C.SQ_INTEGER, id.Int()
		case id.Kind() == graph.Text:
			f.setBytes(cell, C.SQ_TEXT, id.Bytes())
		default:
			v := style.spell(*id)
			if writeCell(cell, v); v.Bytes != "" {
				f.setBytes(cell, cell._type, v.Bytes)
			}
		}
	}
	if keepText(b, new(C.cell), value{Kind: core.Blob, Bytes: unsafe.String(unsafe.SliceData(f.text), len(f.text))}) {
		b.count = C.int(rows)
	}
}

func (f *forecaster) setBytes(cell *C.cell, kind C.int32_t, bytes string) {
	cell._type, cell.length, *bits(cell) = kind, C.int32_t(len(bytes)), int64(len(f.text))
	f.text = append(f.text, bytes...)
}

// startForecast reports whether the site has one of the scope's forecasts, and takes one if there is one left.
func (s *scope) startForecast(site *site) bool {
	if site.forecaster.c != nil || s.c.forecasts == C.MAX_FORECASTS {
		return site.forecaster.c != nil
	}
	f := &s.c.forecast[s.c.forecasts]
	*f = C.forecast{id: C.int(site.id), count: C.int(len(site.arguments)), arguments: C.sqlspanner_batch(C.int(len(site.arguments)), 1), rows: C.sqlspanner_batch(forecastRows, C.FORECAST_CELLS)}
	complete := f.arguments != nil && f.rows != nil
	for i := 0; complete && i < len(site.arguments); i++ {
		complete = keepText(f.arguments, &unsafe.Slice(f.arguments.cells, f.arguments.capacity)[i], site.arguments[i])
	}
	if !complete {
		C.sqlspanner_free_batch(f.arguments)
		C.sqlspanner_free_batch(f.rows)
		return false
	}
	site.forecaster.c = f
	s.c.forecasts++
	return true
}
