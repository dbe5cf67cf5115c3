package bytecode

import (
	"slices"
	"strconv"
	"strings"
)

// DrawsFor reports whether a call of a function gets one of these arguments from a random() that is drawn anew for that call.
// It follows only the code since the last start of a loop or end of a subquery, and so misses what it cannot be sure of.
func (p *Program) DrawsFor(function string, arguments []int) bool {
	for _, r := range p.routines {
		drawn := map[int64]bool{} // by register
		for _, i := range r.code {
			switch {
			case i.is("Rewind", "Last", "SeekGE", "SeekGT", "SeekLE", "SeekLT", "VFilter", "Yield", "Return", "SorterSort", "Sort"):
				clear(drawn)
			case i.is("Function", "PureFunc"):
				if i.function() == function && slices.ContainsFunc(arguments, func(at int) bool { return drawn[i.p2+int64(at)] }) {
					return true
				}
				count, _ := strconv.ParseInt(strings.Trim(i.p4[len(i.function()):], "()"), 10, 64)
				result := i.function() == "random" || i.function() == "randomblob"
				for n := range max(count, 0) {
					result = result || drawn[i.p2+n]
				}
				drawn[i.p3] = result
			case i.is("Add", "Subtract", "Multiply", "Divide", "Remainder", "BitAnd", "BitOr", "ShiftLeft", "ShiftRight", "Concat"):
				drawn[i.p3] = drawn[i.p1] || drawn[i.p2]
			case i.is("Copy", "SCopy", "IntCopy", "BitNot"):
				drawn[i.p2] = drawn[i.p1]
			case i.is("Column", "VColumn"):
				drawn[i.p3] = false
			case i.is("Integer", "Int64", "Real", "String8", "Variable", "Null", "Rowid"):
				drawn[i.p2] = false
			}
		}
	}
	return false
}
