package bytecode

import "maps"

// fact is what is certain about a register, a cursor or a Once instruction. The zero fact is nothing.
type fact struct {
	kind factKind
	a, b int64
	text string
	// present says that the value is not NULL.
	present bool
}

type factKind uint8

const (
	unknown    factKind = iota
	isNull              // also an empty set of rowids
	isInteger           // a; also a return address
	isText              // text
	isVariable          // the statement's parameter a
	isColumn            // column b of the row at cursor a
	ofColumn            // NULL only if that column is
	isPresent           // not NULL
	isRecord            // text lists, for each field, the cursor whose same column it is
	isEmpty             // of a temporary table
	hasFired
	hasNotFired
)

// place is a register, a cursor, the address of a Once, or a column of the current row.
type place struct {
	of     byte
	number int64
}

func register(n int64) place { return place{'r', n} }
func cursor(n int64) place   { return place{'c', n} }
func once(at int) place      { return place{'o', int64(at)} }

// nullColumn is there if a column of the row at a cursor has been seen to be NULL.
func nullColumn(cursor, column int64) place { return place{'n', cursor<<16 | column} }

// facts are what holds on every way to an instruction.
type facts map[place]fact

func (f facts) at(n int64) fact { return f[register(n)] }

func (f facts) set(n int64, known fact) {
	if known.kind == unknown {
		delete(f, register(n))
	} else {
		f[register(n)] = known
	}
}

func (f facts) forget(first, count int64) {
	for n := first; n < first+count; n++ {
		delete(f, register(n))
	}
}

// someValue says of a value only that it is not NULL.
var someValue = fact{kind: isPresent, present: true}

func (known fact) notNull() bool {
	return known.present || known.kind == isInteger || known.kind == isText
}

// meet keeps what other has too, and reports whether that is less.
func (f facts) meet(other facts) (less bool) {
	for p, known := range f {
		theirs, shared := other[p], fact{}
		switch {
		case known == theirs:
			continue
		case known.kind == theirs.kind && known.a == theirs.a && known.b == theirs.b && known.text == theirs.text:
			shared = known
			shared.present = false
		case known.notNull() && theirs.notNull():
			shared = someValue
		}
		if f[p], less = shared, less || shared != known; shared.kind == unknown {
			delete(f, p)
		}
	}
	return less
}

// learn returns the facts on one way out of an instruction. SQLite skips a subquery, and with it a call, if the other
// operand is NULL. In SET weight = weight + (SELECT ...), that writes NULL over NULL and changes nothing.
func (f facts) learn(i instruction, jumped bool) facts {
	if !i.is("IsNull", "NotNull") {
		return f
	}
	f = maps.Clone(f)
	tested := f.at(i.p1)
	switch null := jumped == i.is("IsNull"); {
	case null && (tested.kind == isColumn || tested.kind == ofColumn):
		f[nullColumn(tested.a, tested.b)] = fact{kind: isNull}
	case !null && tested.kind == unknown:
		f.set(i.p1, someValue)
	case !null && !tested.notNull():
		tested.present = true
		f.set(i.p1, tested)
	}
	return f
}

// arithmetic returns what is known of a sum or product of a value and a constant other than 0.
func arithmetic(a, b fact) fact {
	if a.kind == isInteger {
		a, b = b, a
	}
	switch {
	case b.kind != isInteger || b.a == 0:
	case a.notNull():
		return someValue
	case a.kind == isColumn || a.kind == ofColumn:
		return fact{kind: ofColumn, a: a.a, b: a.b}
	}
	return fact{}
}
