package sqlite

// #include "glue.h"
import "C"

import (
	"errors"
	"unsafe"

	"github.com/sqlspanner/sqlspanner/internal/helpers/parallel"
	"github.com/sqlspanner/sqlspanner/oracle"
	"github.com/sqlspanner/sqlspanner/sqlfunc"
	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/policy"
	"github.com/sqlspanner/sqlspanner/sqlfunc/sqlite/internal/bytecode"
)

//export sqliteCall
func sqliteCall(handle unsafe.Pointer, id C.int, context *C.sq_context, arguments *C.cell, count C.int) C.int {
	s, cells := (*scope)(handle), unsafe.Slice(arguments, min(count, C.MAX_ARGUMENTS))
	result, err := s.call(int(id), cells, int(count))
	api := s.conn.c.api
	switch {
	case err != nil:
		message := sqlfunc.ErrorText(nameOf(int(id)), err)
		C.sq_result_error(api, context, cBytes(message), C.int(len(message)))
		C.sq_result_error_code(api, context, codeOf(err))
	case result.Kind == sqlfunc.Integer && uint64(result.Int) <= C.RESULT_TRUE:
		return C.int(result.Int)
	default:
		cell := new(C.cell)
		writeCell(cell, result)
		C.set_result(api, context, cell, cBytes(result.Bytes))
	}
	return C.RESULT_SET
}

func boolean(b bool) value {
	if b {
		return integer(1)
	}
	return integer(0)
}

func (s *scope) call(id int, cells []C.cell, count int) (result value, err error) {
	defer s.leave(s.enter(), &err)
	defer parallel.Recover(&err)
	if id < 0 {
		return s.callOther(id, cells)
	}
	site, err := s.site(id, cells, count)
	if err != nil {
		return result, err
	}
	if site.call.Takes("kept") {
		return s.check(site)
	}
	a, b := readCell(&cells[0], nil), readCell(&cells[1], nil)
	u, v, ok, err := sqlfunc.Endpoints(&a, &b)
	switch {
	case err != nil:
		return result, err
	case !ok:
		return result, site.reader.begin(&site.call)
	case site.network != nil:
		return s.distance(site, u, v)
	case site.whole == nil:
		return site.ask(u, v)
	case site.forecaster.c == nil:
		s.startForecast(site)
	}
	from, to := site.graph.Find(u), site.graph.Find(v)
	if site.forecaster.c != nil {
		site.follow(from, to)
	}
	if min(from, to) == oracle.None {
		return boolean(false), site.checkAbsent(u, v)
	}
	return boolean(site.whole.Has(from, to)), nil
}

// checkAbsent is for a site that has its graph.
func (s *site) checkAbsent(u, v oracle.ID) error { return s.reader.snapshot.CheckAbsent(&s.call, u, v) }

// ask answers a call about one edge.
func (s *site) ask(u, v oracle.ID) (result value, err error) {
	before := s.reader.rowsRead
	err = s.reader.answer(&s.call, func(snapshot *sqlfunc.Snapshot) (err error) {
		if s.call.Result == sqlfunc.Membership {
			if err := s.considerWhole(snapshot); err != nil {
				return err
			}
		}
		if s.whole != nil {
			result = boolean(s.whole.Has(s.graph.Find(u), s.graph.Find(v)))
			return s.checkAbsent(u, v)
		}
		result, err = snapshot.Answer(&s.call, u, v, func() int { return s.reader.rowsRead - before })
		if err == nil && s.call.Result == sqlfunc.Distance {
			s.graph, s.network = snapshot.Graph(), snapshot.ReadyNetwork(&s.call)
		}
		return err
	})
	return result, err
}

// considerWhole gives the site the whole spanner, once that is the cheaper way to filter.
func (s *site) considerWhole(snapshot *sqlfunc.Snapshot) (err error) {
	expected := 1
	if s.asked++; s.asked == policy.ScanEvidence && snapshot.Graph() != nil && s.reader.caller.scans(s.reader.program) {
		expected = snapshot.Graph().Size()
	}
	if s.whole, err = snapshot.Whole(&s.call, expected); s.whole != nil {
		s.graph = snapshot.Graph()
	}
	return err
}

func (s *scope) check(site *site) (result value, err error) {
	keptTable, err := s.reader(&site.call.Function, requestOf(&site.call, site.arguments[0], true))
	if err != nil {
		return result, err
	}
	err = keptTable.answer(&site.call, func(kept *sqlfunc.Snapshot) error {
		return site.reader.answer(&site.call, func(graph *sqlfunc.Snapshot) error {
			report, err := graph.Check(&site.call, kept).Await(s.conn.interrupted)
			result = text(report)
			return err
		})
	})
	return result, err
}

func (s *scope) callOther(id int, cells []C.cell) (value, error) {
	switch {
	case id == versionID && len(cells) == 0:
		return text(sqlfunc.Version), nil
	case id == versionID:
		return value{}, errors.New("takes no arguments")
	case len(cells) > 2:
		return value{}, errors.New("takes at most two arguments, the name of the edge table and the options")
	}
	arguments := []value{text(sqlfunc.DefaultTable), text("")}
	for i := range cells {
		arguments[i] = readCell(&cells[i], nil)
	}
	call, err := sqlfunc.Function{}.Call(arguments[1])
	if err != nil {
		return value{}, err
	}
	s.beforeQueries(bytecode.Reading{})
	if id == indexID {
		return s.conn.createIndex(arguments[0], &call)
	}
	return s.conn.dropIndex(arguments[0], &call)
}
