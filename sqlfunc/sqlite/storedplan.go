package sqlite

// #include "glue.h"
import "C"

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unsafe"

	"github.com/sqlspanner/sqlspanner/sqlfunc/sqlite/internal/bytecode"
)

// plan is what one cursor of a stored table is asked for. SQLite tests every condition again, so it may give more rows.
type plan struct {
	// used has a bit for each column that the query reads. The last stands for all from there on.
	used uint64
	// equal has the columns for which a value is given. rowidColumn is one.
	equal []int
	// inexact says that one of those is not compared by its bytes.
	inexact bool
}

const rowidColumn = -1

// The text of a plan starts with the function's name, by which the bytecode shows the call, and ends in the table's.
func (t *storedTable) planText(p plan) string {
	return fmt.Sprintf("%s(%x|%t|%s|%v", functions[t.id].Name, p.used, p.inexact, strings.Trim(fmt.Sprint(p.equal), "[]"), t.relation)
}

func parsePlan(text string) (p plan) {
	_, text, _ = strings.Cut(text, "(")
	fields := strings.SplitN(text, "|", 4)
	p.used, _ = strconv.ParseUint(fields[0], 16, 64)
	p.inexact = fields[1] == "true"
	for _, word := range strings.Fields(fields[2]) {
		column, _ := strconv.Atoi(word)
		p.equal = append(p.equal, column)
	}
	return p
}

// compare tells whether a call in the bytecode reads this table.
func (t *storedTable) compare(function string, arguments []bytecode.Argument) bytecode.Likeness {
	switch {
	case !readsGraph(function):
		return bytecode.NoGraph
	case len(arguments) == 1 && arguments[0].IsPlan && strings.HasSuffix(arguments[0].Text, "|"+t.String()):
		return bytecode.Same
	}
	return bytecode.Other
}

// sqliteBestIndex takes every equality, since SQLite makes no index of its own for a join with a virtual table.
//
//export sqliteBestIndex
func sqliteBestIndex(handle C.uintptr_t, info *C.sq_index_info) C.int {
	t := storedOf(handle)
	p, api := plan{used: uint64(info.used)}, t.conn.c.api
	usage := unsafe.Slice(info.usage, info.constraint_count)
	for i, c := range unsafe.Slice(info.constraints, info.constraint_count) {
		if c.op != C.SQ_EQUALS || c.usable == 0 || !functions[t.id].GivesRows || len(p.equal) == C.MAX_ARGUMENTS || slices.Contains(p.equal, int(c.column)) {
			continue
		}
		if collation := strings.ToUpper(C.GoString(C.sq_vtab_collation(api, unsafe.Pointer(info), C.int(i)))); slices.Contains([]string{"BINARY", "NOCASE", "RTRIM"}, collation) {
			p.equal, p.inexact = append(p.equal, int(c.column)), p.inexact || collation != "BINARY"
			usage[i].argument = C.int(len(p.equal))
		}
	}
	if info.rows = 100_000; len(p.equal) > 0 {
		info.rows = C.int64_t(1 + 16/len(p.equal))
	}
	info.cost, info.free_plan_text = C.double(10*info.rows), 1
	if info.plan_text = C.host_string(api, cText(t.planText(p))); info.plan_text == nil {
		return C.SQ_NOMEM
	}
	return C.SQ_OK
}
