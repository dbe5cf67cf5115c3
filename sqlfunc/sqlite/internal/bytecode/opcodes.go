package bytecode

import (
	"slices"
	"strconv"
	"strings"
)

// An effect says whether an opcode can jump to P2, and which operands name a register that it sets.
type effect uint8

const (
	jumps effect = 1 << iota
	setsP1
	setsP2
	setsP3
	listed
)

// effects has the opcodes that need no case of their own in apply.
var effects = func() map[string]effect {
	all := map[string]effect{}
	for e, opcodes := range map[effect]string{
		0: `Abortable Close ClrSubtype ColumnsUsed Compare CursorHint CursorLock CursorUnlock DeferredSeek Delete DropIndex DropTable
			DropTrigger EndCoroutine Expire Explain FinishSeek FkCheck FkCounter Halt HaltIfNull IdxDelete Jump LoadAnalysis Noop NullRow OpenDup
			OpenPseudo OpenRead OpenWrite ParseSchema Permutation RealAffinity ReleaseReg ReopenIdx ResetCount ResetSorter ResultRow
			Return SeekEnd SeekHit SetCookie SetSubtype TableLock Trace Transaction VBegin VOpen VUpdate Yield`,
		jumps: `ElseEq ElseNotEq Filter FkIfZero Found Gosub Goto IFindKey IdxGE IdxGT IdxLE IdxLT If IfEmpty IfNoHope IfNot IfNotOpen
			IfSizeBetween IfSmaller Init InitCoroutine IsNull IsNullOrType IsType Last MustBeInt Next NoConflict NotExists NotFound NotNull Once Prev
			Program Rewind SeekGE SeekGT SeekLE SeekLT SeekRowid SeekScan SequenceTest Sort SorterCompare SorterNext SorterSort VFilter VNext`,
		jumps | setsP1:          `DecrJumpZero IfNotZero IfPos RowSetTest`,
		jumps | setsP3:          `IfNullRow`,
		jumps | setsP1 | setsP3: `RowSetRead`,
		setsP1:                  `AddImm AggFinal Cast CollSeq FilterAdd MemMax RowSetAdd SoftNull`,
		setsP2: `BitNot Blob Count CreateBtree Destroy GetSubtype IdxRowid Int64 IsTrue OffsetLimit Param ReadCookie Real RowData
			Rowid Sequence SorterData String VInitIn ZeroOrNull`,
		setsP3: `AggInverse AggStep AggStep1 AggValue And BitAnd BitOr Clear Concat Divide Function Offset Or PureFunc
			Remainder ShiftLeft ShiftRight VColumn`,
		setsP2 | setsP3: `NewRowid`,
	} {
		for _, opcode := range strings.Fields(opcodes) {
			all[opcode] = e | listed
		}
	}
	return all
}()

// The P5 of comparisons.
const (
	jumpIfNull  = 0x10
	storeResult = 0x20 // until 3.36
	nullIsValue = 0x80
)

// apply changes the facts as an instruction does, and reports whether it knows the opcode.
func (f facts) apply(i instruction) (known bool) {
	switch i.opcode {
	case "Integer":
		f.set(i.p2, fact{kind: isInteger, a: i.p1})
	case "String8":
		f.set(i.p2, fact{kind: isText, text: i.p4})
	case "Variable":
		f.set(i.p2, fact{kind: isVariable, a: i.p1})
	case "Null", "BeginSubrtn":
		for n := i.p2; n <= max(i.p2, i.p3); n++ {
			f.set(n, fact{kind: isNull})
		}
	case "Column":
		f.set(i.p3, fact{kind: isColumn, a: i.p1, b: i.p2})
	case "SCopy", "IntCopy":
		f.set(i.p2, f.at(i.p1))
	case "Copy":
		for n := range i.p3 + 1 {
			f.set(i.p2+n, f.at(i.p1+n))
		}
	case "Move":
		for n := range i.p3 {
			f.set(i.p2+n, f.at(i.p1+n))
		}
		f.forget(i.p1, i.p3)
	case "Add", "Subtract", "Multiply":
		f.set(i.p3, arithmetic(f.at(i.p1), f.at(i.p2)))
	case "Not":
		f.set(i.p2, negation(f.at(i.p1)))
	case "Affinity", "TypeCheck":
		f.convert(i.p1, i.p2)
	case "MakeRecord":
		f.convert(i.p1, i.p2)
		f.set(i.p3, f.record(i.p1, i.p2))
	case "OpenEphemeral", "OpenAutoindex", "SorterOpen":
		if f[cursor(i.p1)] = (fact{kind: isEmpty}); i.is("OpenEphemeral") {
			f.forget(i.p3, 1)
		}
	case "Insert", "IdxInsert", "SorterInsert", "RowCell":
		delete(f, cursor(i.p1))
	case "Eq", "Ne", "Lt", "Le", "Gt", "Ge":
		if i.p5&storeResult != 0 {
			f.forget(i.p2, 1)
		}
	default:
		e := effects[i.opcode]
		for n, operand := range []int64{i.p1, i.p2, i.p3} {
			if e&(setsP1<<n) != 0 {
				f.forget(operand, 1)
			}
		}
		return e != 0
	}
	return true
}

func negation(known fact) fact {
	switch {
	case known.kind == isNull:
		return known
	case known.kind != isInteger:
		return fact{}
	case known.a == 0:
		return fact{kind: isInteger, a: 1}
	}
	return fact{kind: isInteger}
}

// convert forgets the constants in registers that get an affinity. A column's own value already has it.
func (f facts) convert(first, count int64) {
	for n := first; n < first+count; n++ {
		if kind := f.at(n).kind; kind != isColumn && kind != isNull {
			f.forget(n, 1)
		}
	}
}

func (f facts) record(first, count int64) fact {
	sources := make([]string, count)
	for n := range count {
		if field := f.at(first + n); field.kind == isColumn && field.b == n {
			sources[n] = strconv.FormatInt(field.a, 10)
		}
	}
	for p := range f {
		if column := p.number & 0xffff; p.of == 'n' && column < count && f.at(first+column).kind == isNull {
			sources[column] = strconv.FormatInt(p.number>>16, 10)
		}
	}
	return fact{kind: isRecord, text: strings.Join(sources, ",")}
}

// keeps reports whether a record has, in all these columns, the values of the row that it replaces at a cursor.
func (record fact) keeps(columns []int64, cursor int64) bool {
	sources := strings.Split(record.text, ",")
	return record.kind == isRecord && !slices.ContainsFunc(columns, func(column int64) bool {
		return column >= int64(len(sources)) || sources[column] != strconv.FormatInt(cursor, 10)
	})
}

// branches reports whether an instruction can go on to the next, and whether it can jump to P2.
func (f facts) branches(i instruction, at int) (falls, jump bool) {
	first := f.at(i.p1)
	certain := func(jump bool) (bool, bool) { return !jump, jump }
	switch {
	case i.is("Goto", "Init", "Gosub"):
		return certain(true)
	case i.is("InitCoroutine"):
		return certain(i.p2 != 0)
	case i.is("Once") && f[once(at)].kind != unknown:
		return certain(f[once(at)].kind == hasFired)
	case i.is("If", "IfNot") && first.kind == isNull:
		return certain(i.p3 != 0)
	case i.is("If", "IfNot") && first.kind == isInteger:
		return certain(first.a != 0 == i.is("If"))
	case i.is("IsNull", "NotNull") && (first.kind == isNull || first.notNull()):
		return certain(first.kind == isNull == i.is("IsNull"))
	case i.is("IfPos") && first.kind == isInteger:
		return certain(first.a > 0)
	case i.is("DecrJumpZero") && first.kind == isInteger:
		return certain(first.a == 1)
	case i.is("RowSetRead") && first.kind == isNull:
		return certain(true)
	case i.compares() && i.p5&storeResult != 0:
		return certain(false)
	case i.compares() && i.p5&nullIsValue == 0 && (first.kind == isNull || f.at(i.p3).kind == isNull):
		return certain(i.p5&jumpIfNull != 0)
	case i.is("Eq", "Ne") && first.kind == isInteger && f.at(i.p3).kind == isInteger:
		return certain(first == f.at(i.p3) == i.is("Eq"))
	case f[cursor(i.p1)].kind != isEmpty || i.p2 == 0:
	case i.is("Rewind", "Last", "Sort", "SorterSort", "NotFound", "IfEmpty", "SeekGE", "SeekGT", "SeekLE", "SeekLT"):
		return certain(true)
	case i.is("Found"):
		return certain(false)
	}
	return true, i.p2 != 0 && (i.compares() || effects[i.opcode]&jumps != 0)
}
