package bytecode

import (
	"slices"
	"strconv"

	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/core"
)

// WithheldArguments finds the arguments of a table function that is run without them, and whose hidden
// columns, from the given one on, are then compared with them. It returns nil unless they are
// literals, and the same wherever that happens.
func (p *Program) WithheldArguments(function string, hidden int64) (arguments []core.Value) {
	for _, r := range p.routines {
		for at, i := range r.code {
			if !i.is("VFilter") || i.p4 != function || r.code[at-1] != (instruction{opcode: "Integer", p2: i.p3 + 1}) {
				continue
			}
			found := r.comparedWith(at, hidden)
			if found == nil || arguments != nil && !slices.Equal(arguments, found) {
				return nil
			}
			arguments = found
		}
	}
	return arguments
}

func (r *routine) comparedWith(filter int, hidden int64) (values []core.Value) {
	loop := r.code[filter]
	for at := filter; at < int(loop.p2); at++ {
		i := r.code[at]
		if !i.is("VColumn") || i.p1 != loop.p1 || i.p2 != hidden+int64(len(values)) {
			continue
		}
		// The literal is set just before the comparison, or once at the end of the program.
		comparison, setters := r.code[at+1], r.code[r.code[0].p2:]
		if !comparison.is("Ne") {
			comparison, setters = r.code[at+2], r.code[at+1:at+2]
		}
		setter := slices.IndexFunc(setters, func(j instruction) bool {
			return j.is("Integer", "Int64", "Real", "String8", "Null") && j.p2 == comparison.p1
		})
		if !comparison.is("Ne") || comparison.p3 != i.p3 || setter < 0 {
			return nil
		}
		values = append(values, setters[setter].literal())
	}
	return values
}

func (i instruction) literal() (v core.Value) {
	switch i.opcode {
	case "Integer":
		v.Kind, v.Int = core.Integer, i.p1
	case "Int64":
		v.Kind = core.Integer
		v.Int, _ = strconv.ParseInt(i.p4, 10, 64)
	case "Real":
		v.Kind = core.Float
		v.Float, _ = strconv.ParseFloat(i.p4, 64)
	case "String8":
		v.Kind, v.Bytes = core.Text, i.p4
	}
	return v
}
