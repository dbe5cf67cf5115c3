package sqlite

// #include "glue.h"
import "C"

import (
	"errors"
	"unsafe"

	"github.com/sqlspanner/sqlspanner/internal/graph"
	"github.com/sqlspanner/sqlspanner/internal/helpers/parallel"
	"github.com/sqlspanner/sqlspanner/internal/version"
	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/core"
	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/policy"
	"github.com/sqlspanner/sqlspanner/sqlfunc/sqlite/internal/bytecode"
)

//export sqliteCall
func sqliteCall(handle unsafe.Pointer, id C.int, context *C.sq_context, arguments *C.cell, count C.int) C.int {
	s, cells := (*scope)(handle), unsafe.Slice(arguments, min(count, C.MAX_ARGUMENTS))
	result, err := s.call(int(id), context, cells, int(count))
	api := s.conn.c.api
	switch {
	case err != nil:
		message := core.ErrorText(nameOf(int(id)), err)
		C.sq_result_error(api, context, cBytes(message), C.int(len(message)))
		C.sq_result_error_code(api, context, codeOf(err))
	case result.Kind == core.Integer && uint64(result.Int) <= C.RESULT_TRUE:
		return C.int(result.Int)
	default:
		cell := new(C.cell)
		writeCell(cell, result)
		C.set_result(api, context, cell, cBytes(result.Bytes))
	}
	return C.RESULT_SET
}

func (s *scope) call(id int, context *C.sq_context, cells []C.cell, count int) (result value, err error) {
	defer s.leave(s.enter(), &err)
	defer parallel.Recover(&err)
	if id < 0 {
		return s.callOther(id, cells)
	}
	site, err := s.site(id, cells, count)
	if err != nil {
		return result, err
	}
	u, v, ok, err := site.endpoints(cells)
	if ok && site.bulk == nil {
		result, err = site.ask(u, v)
	}
	if ok && site.bulk != nil && err == nil {
		result, err = s.inBulk(site, u, v)
	}
	if ok && site.isFilter && err == nil && context != s.unmixed {
		err = s.checkMixing(context, site, u, v)
	}
	return result, err
}

// checkMixing fails if a filter has had another spanner for each row. SQLite has a context for each call in the statement's text.
func (s *scope) checkMixing(context *C.sq_context, site *site, u, v graph.ID) error {
	if s.mixing == nil {
		s.mixing = map[*C.sq_context]*core.Mixing{}
	}
	mixing := s.mixing[context]
	if mixing == nil {
		mixing = &core.Mixing{Drawn: func() bool { return s.caller.draws(&functions[site.id]) }}
		s.mixing[context] = mixing
	}
	if mixing.Done() {
		s.unmixed = context
		return nil
	}
	return mixing.Add(&site.call, site.reader.snapshot, u, v)
}

// ask answers one call, unless it gives the site a bulk.
func (s *site) ask(u, v graph.ID) (result value, err error) {
	err = s.run(func(in *core.Input) (err error) {
		s.asked++
		readsAll := s.asked == policy.ScanEvidence && s.reader.loaded() && in.HasBulk() && s.reader.caller.scans(s.reader.program)
		if s.bulk, err = in.Bulk(1, readsAll); s.bulk != nil || err != nil {
			s.graph, s.source = in.Graph().Graph(), graph.None
			return err
		}
		result, err = in.Value(u, v)
		return err
	})
	return s.reader.spelling.inType(s.call.Returns, result), err
}

// inBulk answers a call that no forecast has foreseen, and makes a forecast for the next ones if it can.
func (s *scope) inBulk(site *site, u, v graph.ID) (value, error) {
	from, to := site.graph.Find(u), site.graph.Find(v)
	switch bulk := site.bulk; {
	case from == graph.None || to == graph.None:
		if err := site.reader.snapshot.CheckAbsent(&site.call, u, v); err != nil {
			return value{}, err
		}
	case bulk.Lookups != nil && bulk.Lookups(from, to) && s.startForecast(site):
		site.follow(from, to)
	case bulk.From != nil:
		if all := bulk.From(from); all != nil {
			s.noteSource(site, from, all)
			return core.DistanceValue(all[to]), nil
		}
	}
	result, err := site.bulk.One(from, to)
	if mayBeAbsent := result.Int == 0 && result.Kind != core.Float; site.needsRows && mayBeAbsent && err == nil &&
		(from == graph.None || site.graph.Adjacency(from, to) < 0) {
		err = site.reader.snapshot.CheckRow(&site.call, u, v)
	}
	return result, err
}

func (s *scope) callOther(id int, cells []C.cell) (value, error) {
	switch {
	case id == versionID && len(cells) == 0:
		return text(version.Number), nil
	case id == versionID:
		return value{}, errors.New("takes no arguments")
	case len(cells) > 2:
		return value{}, errors.New("takes at most two arguments, the name of the edge table and the options")
	}
	arguments := []value{text(core.DefaultTable), text("")}
	for i := range cells {
		arguments[i] = readCell(&cells[i], nil)
	}
	call, err := new(core.Function).Call(arguments[1])
	if err != nil {
		return value{}, err
	}
	s.beforeQueries(bytecode.Reading{})
	if id == indexID {
		return s.conn.createIndex(arguments[0], &call)
	}
	return s.conn.dropIndex(arguments[0], &call)
}
