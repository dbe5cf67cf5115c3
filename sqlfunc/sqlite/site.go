package sqlite

// #include "glue.h"
import "C"

import (
	"slices"
	"strings"

	"github.com/sqlspanner/sqlspanner/internal/graph"
	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/core"
)

// site is a call with all its arguments parsed but the vertices. Most statements repeat a few of them for every row.
type site struct {
	id        int
	vertices  int // how many of the arguments are
	arguments []value
	call      core.Call
	// What the call says of itself, for the path that each row takes.
	isFilter, needsRows bool
	readers             []*reader // for each of the function's roles; nil for a table that is not named
	reader              *reader   // the first, for the edges
	work                core.Work
	asked               int // calls so far or, once there is a bulk, those with the present source

	// Once there is a bulk, a row needs nothing else.
	graph      *graph.Graph
	bulk       *core.Bulk
	forecaster forecaster
	source     graph.Vertex
}

// A statement keeps up to maxSites. But for the latest few, it drops those that would hold on to a spanner beyond the budget.
const maxSites, latestSites = C.MAX_FORECASTS, 3

// site parses a call's arguments and opens its tables, unless a recent call has.
func (s *scope) site(id int, cells []C.cell, count int) (*site, error) {
	f := &functions[id]
	if err := f.CheckCount(count); err != nil {
		return nil, err
	}
	for _, known := range s.sites {
		if known.id == id && known.matches(cells[known.vertices:]) {
			return known, nil
		}
	}

	var arguments []value
	for i := f.Vertices; i < count; i++ {
		argument := readCell(&cells[i], nil)
		argument.Bytes = strings.Clone(argument.Bytes)
		arguments = append(arguments, argument)
	}
	found, err := s.openSite(id, arguments, nil)
	if err != nil {
		return nil, err
	}
	latest := s.sites[max(len(s.sites)-latestSites, 0):]
	s.sites = slices.DeleteFunc(slices.Clone(s.sites), func(old *site) bool {
		return old.bulk != nil && !slices.Contains(latest, old) && !old.reader.snapshot.Remembers(&old.call)
	})
	if s.sites = append(s.sites, found); len(s.sites) > maxSites {
		s.sites = slices.Delete(s.sites, 0, 1)
	}
	return found, nil
}

// openSite is given the arguments that follow the vertices, and the stored table if they are one's.
func (s *scope) openSite(id int, arguments []value, stored *storedTable) (found *site, err error) {
	f := &functions[id]
	found = &site{id: id, vertices: f.Vertices, arguments: arguments}
	if found.call, err = parseCall(f, arguments); err != nil {
		return nil, err
	}
	for _, role := range f.Roles() {
		var r *reader
		if table, isNamed := found.call.Table(role, argumentNamed(f, arguments, role)); isNamed {
			reading := s.opening
			if stored == nil {
				reading = s.reading(f, table)
			} else if table.Name, err = stored.qualified(table); err != nil {
				return nil, err
			}
			if r, err = s.reader(reading, table, found.call.Memory); err != nil {
				return nil, err
			}
		}
		found.readers = append(found.readers, r)
	}
	found.reader, found.isFilter, found.needsRows = found.readers[0], f.IsFilter(), found.call.NeedsRows()
	if c := &found.reader.columns; c.Space != 0 {
		// The reader may be that of a check, which takes points where this call does not.
		if _, err := found.call.Mapping.Find(c.Engine, c.Table, c.Names); err != nil {
			return nil, err
		}
	}
	return found, found.reader.columns.CheckSaid(found.call.Said)
}

func parseCall(f *core.Function, arguments []value) (core.Call, error) {
	call, err := f.Call(argumentNamed(f, arguments, "options"))
	if err != nil {
		return call, err
	}
	var settings []value
	for _, name := range f.Settings {
		settings = append(settings, argumentNamed(f, arguments, name))
	}
	call.Mapping.Tagged = f.GivesRows
	err = call.Set(settings)
	return call, err
}

// argumentNamed returns one of those that follow the vertices, or its default.
func argumentNamed(f *core.Function, arguments []value, name string) value {
	if at := slices.Index(f.AllArguments(), name) - f.Vertices; 0 <= at && at < len(arguments) {
		return arguments[at]
	} else if name == "edges" {
		return text(core.DefaultTable)
	}
	return text("")
}

func (s *site) matches(cells []C.cell) bool {
	if len(cells) != len(s.arguments) {
		return false
	}
	for i := range cells {
		known := &s.arguments[i]
		if cells[i]._type == C.SQ_INTEGER && known.Kind == core.Integer && *bits(&cells[i]) == known.Int {
			continue
		}
		if readCell(&cells[i], nil) != *known {
			return false
		}
	}
	return true
}

// endpoints reads a call's vertices. If one is missing, ok is false, and the tables are fixed all the same:
// later calls count on that.
func (s *site) endpoints(cells []C.cell) (u, v graph.ID, ok bool, err error) {
	ends := [2]value{integer(0), integer(0)}
	for i := range s.vertices {
		ends[i] = readCell(&cells[i], nil)
	}
	if u, v, ok, err = core.Endpoints(&ends[0], &ends[1]); !ok {
		for _, r := range s.readers {
			if r != nil && err == nil {
				err = r.begin(&s.call)
			}
		}
	}
	return u, v, ok, err
}

// run gives a body its input. It may do so twice: on a probed table, and then on the loaded one.
func (s *site) run(body func(*core.Input) error) error { return s.runAs(&s.call, body) }

func (s *site) runAs(call *core.Call, body func(*core.Input) error) error {
	before := s.reader.rowsRead
	in := &core.Input{Call: call, Snapshots: make([]*core.Snapshot, len(s.readers)), Work: &s.work}
	in.RowsRead = func() int { return s.reader.rowsRead - before }
	// A call that has other tables loads them all, so only the edges can be probed.
	for i, r := range slices.Backward(s.readers) {
		if r == nil {
			continue
		}
		err := r.answer(call, func(snapshot *core.Snapshot) error {
			if in.Snapshots[i] = snapshot; i == 0 {
				return body(in)
			}
			return nil
		})
		if err != nil {
			return err
		}
	}
	return nil
}
