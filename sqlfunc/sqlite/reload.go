package sqlite

// #include "glue.h"
import "C"

import (
	"slices"

	"github.com/sqlspanner/sqlspanner/sqlfunc/sqlite/internal/bytecode"
)

// When a query of ours finds that another connection has changed a schema, SQLite frees and reloads that one, and
// the temporary one with it. A statement that writes a temporary table points into what was freed, and must not
// go on; under CREATE TABLE AS, whose entry is half made, the reloading even fails as if the schema were corrupt.
// The statement is failed with SQLITE_SCHEMA, on which SQLite compiles it again and starts over.

// beforeQueries notes the caller's schemas, unless the call in progress has.
func (s *scope) beforeQueries(call bytecode.Reading) {
	if s.queried == nil && s.caller.writes() && s.caller.may(usesTemp) {
		s.queried = &call
	}
}

func usesTemp(p *bytecode.Program) bool { return slices.Contains(p.Databases, bytecode.Temp) }

// checkSchema fails if a schema of the caller's has been reloaded since beforeQueries.
func (s *scope) checkSchema(call bytecode.Reading) error {
	const message = "another connection changed the schema as the statement began; run it again"
	for _, u := range s.caller {
		if u.compiled == nil || !u.writes() {
			continue
		}
		now, err := s.conn.explain(u.sql)
		switch {
		case err == nil && now.Schemas() == u.compiled.Schemas():
		case err != nil && codeOf(err) != C.SQ_ERROR && codeOf(err)&0xff != C.SQ_CORRUPT:
			return err
		case call.Compare != nil && !u.compiled.WritesAnythingBefore(call):
			return hostError{C.SQ_SCHEMA, message}
		default:
			return s.refusal(C.SQ_SCHEMA, message)
		}
	}
	return nil
}
