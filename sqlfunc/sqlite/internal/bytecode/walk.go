package bytecode

import (
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
)

// A search asks whether a program can come to some event, and afterwards to a target call, without
// first passing a call that protects it. It follows every path that the facts do not rule out.
type search struct {
	isEvent event
	// judge is asked about each call of a function.
	judge func(c site) (target, protects bool)
	// unscanned says that no full scan has gone past its first row.
	unscanned bool

	program  *Program
	outcomes map[visit]*outcome
	work     int
	found    bool
}

// site is a call in the code.
type site struct {
	in        *routine
	at        int
	function  string
	arguments []Argument
}

// Argument is what is certain about an argument of a call.
type Argument struct {
	// Constant says that it is the same for all rows, and Literal that it is Text.
	Constant, Literal bool
	Text              string
	// IsPlan says that the call is of a stored table. Its one argument is then the Text of its plan.
	IsPlan bool
}

// progress is how far a path has come. A call protects the rest of the statement, or of the trigger that makes it.
type progress struct{ passed, protected bool }

type visit struct {
	*routine
	progress
}

// outcome says whether a routine can end before the event, and whether after it.
type outcome struct{ before, after bool }

// maxWork bounds the search, which gives the worst answer beyond it.
const maxWork = 20_000_000

func (s *search) succeeds(p *Program) bool {
	s.program, s.outcomes = p, map[visit]*outcome{}
	s.run(visit{routine: p.routines[0]})
	return s.found
}

func (s *search) run(v visit) outcome {
	if known, ok := s.outcomes[v]; ok && known != nil {
		return *known
	} else if ok {
		// A trigger fires itself. It comes to no other target than on its first level, but may pass the event.
		return outcome{!v.passed, v.passed || s.program.hasEvent(s.isEvent)}
	}
	s.outcomes[v] = nil
	w := newWalk(s, v.routine)
	w.branch(0, v.progress, w.start())
	for len(w.queue) > 0 && !s.found {
		next := w.queue[len(w.queue)-1]
		w.queue = w.queue[:len(w.queue)-1]
		w.follow(next.at, next.progress, maps.Clone(w.reached[next]))
	}
	s.outcomes[v] = &w.outcome
	return w.outcome
}

// walk is a search within one routine.
type walk struct {
	*search
	*routine
	outcome

	// Paths with different addresses in these registers are kept apart, so that each returns to where it came from.
	addresses []int64
	shared    []int64 // cursors of temporary tables that have a twin
	closed    []int64 // cursors that the routine closes before it ends
	reached   map[position]facts
	queue     []position
}

type position struct {
	at int
	progress
	addresses string
}

func newWalk(s *search, r *routine) *walk {
	w := &walk{search: s, routine: r, reached: map[position]facts{}}
	for _, i := range r.code {
		switch {
		case i.is("Return", "Yield", "EndCoroutine") && !slices.Contains(w.addresses, i.p1):
			w.addresses = append(w.addresses, i.p1)
		case i.is("OpenDup"):
			w.shared = append(w.shared, i.p2)
		case i.is("Close"):
			w.closed = append(w.closed, i.p1)
		}
	}
	return w
}

func (w *walk) start() facts {
	known := facts{}
	for _, n := range w.addresses {
		known.set(n, fact{kind: isNull})
	}
	for at, i := range w.code {
		if i.is("Once") {
			known[once(at)] = fact{kind: hasNotFired}
		}
	}
	return known
}

// branch notes that a path comes to an address, unless one that knew no more has.
func (w *walk) branch(at int64, p progress, known facts) {
	if w.work += 1 + len(known); w.work > maxWork || at < 0 {
		w.found = true
		return
	}
	next := position{at: int(at), progress: p}
	for _, n := range w.addresses {
		next.addresses += fmt.Sprint(known.at(n).kind, known.at(n).a, " ")
	}
	if earlier, ok := w.reached[next]; !ok {
		w.reached[next] = maps.Clone(known)
	} else if !earlier.meet(known) {
		return
	}
	w.queue = append(w.queue, next)
}

// follow goes on from an address until the path branches or ends.
func (w *walk) follow(at int, p progress, known facts) {
	for ; at < len(w.code) && !w.found; at++ {
		i := w.code[at]
		if w.work++; i.function() != "" {
			target, protects := w.judge(w.site(at, known))
			w.found = target && p.passed && !p.protected
			p.protected = p.protected || protects && !(i.is("VFilter") && slices.Contains(w.closed, i.p1))
			if p.protected && w.routine == w.program.routines[0] {
				return
			}
		}
		p.passed = p.passed || w.isEvent(w.routine, i, known)
		if i.is("Insert", "IdxInsert", "Yield", "Next", "Prev", "RowSetRead", "VNext", "SorterNext") {
			// Another row may follow.
			maps.DeleteFunc(known, func(p place, _ fact) bool { return p.of == 'n' })
		}
		if w.transfer(at, p, known) {
			return
		}
		falls, jumps := known.branches(i, at)
		if i.is("Next", "Prev") && i.p5 == fullScanStep && w.unscanned {
			jumps = false
		}
		if !w.apply(at, known) {
			jumps = 0 < i.p2 && int(i.p2) < len(w.code)
		}
		if jumps {
			w.branch(i.p2, p, known.learn(i, true))
			if falls {
				w.branch(int64(at+1), p, known.learn(i, false))
			}
			return
		}
	}
	w.end(p)
}

func (w *walk) end(p progress) { w.before, w.after = w.before || !p.passed, w.after || p.passed }

// apply is facts.apply, with what depends on the rest of the routine.
func (w *walk) apply(at int, known facts) bool {
	i := w.code[at]
	recognised := known.apply(i)
	switch {
	case !recognised:
		maps.DeleteFunc(known, func(p place, _ fact) bool {
			return p.of == 'c' || p.of == 'n' || p.of == 'r' && !slices.Contains(w.addresses, p.number)
		})
	case i.is("Once"):
		known[once(at)] = fact{kind: hasFired}
	case i.is("Gosub"):
		known.set(i.p1, fact{kind: isInteger, a: int64(at)})
	case i.is("InitCoroutine"):
		known.set(i.p1, fact{kind: isInteger, a: i.p3 - 1})
	case i.is("OpenEphemeral", "OpenAutoindex") && slices.Contains(w.shared, i.p1):
		delete(known, cursor(i.p1))
	}
	return recognised
}

// transfer follows an instruction that goes elsewhere than to the next or to P2, and reports whether it is one.
func (w *walk) transfer(at int, p progress, known facts) bool {
	i := w.code[at]
	address := known.at(i.p1)
	leave := func(to int64, left fact) {
		known.set(i.p1, left)
		w.branch(to, p, known)
	}
	switch {
	case i.is("Halt"):
		w.end(p)
	case i.is("Jump"):
		for _, to := range []int64{i.p1, i.p2, i.p3} {
			w.branch(to, p, known)
		}
	case i.is("Program"):
		w.fire(at, p, known)
	case !i.is("Return", "Yield", "EndCoroutine"):
		return false
	case i.is("Return") && address.kind == isNull:
		leave(int64(at+1), address)
	case address.kind != isInteger || address.a < 0 || int(address.a) >= len(w.code):
		w.found = true
	case i.is("Return"):
		leave(address.a+1, fact{kind: isNull})
	case i.is("Yield"):
		leave(address.a+1, fact{kind: isInteger, a: int64(at)})
	default:
		leave(w.code[address.a].p2, fact{kind: isInteger, a: int64(at - 1)})
	}
	return true
}

// fire runs a trigger, which goes on at P2 if it raises IGNORE.
func (w *walk) fire(at int, p progress, known facts) {
	w.found = w.found || len(w.callees[at]) == 0
	for _, callee := range w.callees[at] {
		result := outcome{!p.passed, p.passed}
		if callee != nil {
			result = w.run(visit{callee, p})
		}
		for _, to := range []int64{int64(at + 1), w.code[at].p2} {
			if result.before && to != 0 {
				w.branch(to, p, known)
			}
			if result.after && to != 0 {
				w.branch(to, progress{true, p.protected}, known)
			}
		}
	}
}

// site describes the call at an address. Its arguments are nil if even their number is uncertain.
func (w *walk) site(at int, known facts) site {
	i := w.code[at]
	if i.is("VFilter") && i.p4 != i.function() {
		return site{w.routine, at, i.function(), []Argument{{IsPlan: true, Text: i.p4}}}
	}
	first, count, constants := i.p3+2, int64(-1), int64(0)
	if !i.is("VFilter") {
		_, arity, _ := strings.Cut(strings.TrimSuffix(i.p4, ")"), "(")
		count, _ = strconv.ParseInt(arity, 10, 64)
		first, constants = i.p2, i.p1
	} else if given := known.at(i.p3 + 1); given.kind == isInteger {
		count = given.a
	}
	c := site{in: w.routine, at: at, function: i.function()}
	for n := range count {
		value := known.at(first + n)
		c.arguments = append(c.arguments, Argument{
			Constant: constants>>n&1 != 0 || value.kind == isText || value.kind == isVariable,
			Literal:  value.kind == isText, Text: value.text,
		})
	}
	return c
}
