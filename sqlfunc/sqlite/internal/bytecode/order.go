package bytecode

import "slices"

// Reading describes a call that is about to read a graph.
type Reading struct {
	// Graph is the query that reads it.
	Graph *Program
	// Function is the one being called.
	Function string
	// First says that the statement holds no graph yet, so that it has passed none of our calls.
	First bool
	// Compare tells whether a call in the code reads the same graph.
	Compare func(function string, arguments []Argument) Likeness
	// Unscanned says that SQLite has counted no step of a full scan in the statement.
	Unscanned bool
}

// Likeness is whether a call reads the same graph as the one in a Reading.
type Likeness int

// The likenesses.
const (
	NoGraph Likeness = iota // not one of our functions
	Other
	Maybe
	Fixed // maybe, and if so then every time
	Same
)

// WritesBefore reports whether the program can change the graph, and then come to a call that reads it,
// without having passed a call that read it before.
func (p *Program) WritesBefore(r Reading) bool {
	changes := changesTo(r.Graph)
	return p.hasEvent(changes) && p.reaches(r, changes)
}

// WritesAnythingBefore is WritesBefore for a write to any table.
func (p *Program) WritesAnythingBefore(r Reading) bool {
	return p.reaches(r, func(in *routine, i instruction, _ facts) bool {
		return i.is("VUpdate", "Clear", "Program") || i.is("Insert", "IdxInsert", "Delete", "IdxDelete") && len(in.cursors[i.p1]) > 0
	})
}

// CallsAfterRow reports whether the program can return a row, and then make one of the calls that are wanted.
func (p *Program) CallsAfterRow(wanted func(function string, arguments []Argument) bool) bool {
	s := search{
		isEvent: func(_ *routine, i instruction, _ facts) bool { return i.is("ResultRow") },
		judge:   func(c site) (bool, bool) { return wanted(c.function, c.arguments), false },
	}
	return s.succeeds(p)
}

type event = func(in *routine, i instruction, known facts) bool

func (p *Program) hasEvent(is event) bool {
	return slices.ContainsFunc(p.routines, func(r *routine) bool {
		return slices.ContainsFunc(r.code, func(i instruction) bool { return is(r, i, nil) })
	})
}

func (p *Program) reaches(r Reading, is event) bool {
	// The current call is at one of the function's sites. If that one always reads the same graph, it has not been passed before.
	type address struct {
		in *routine
		at int
	}
	for suspects := []address{{}}; len(suspects) > 0; suspects = suspects[1:] {
		current, first := suspects[0], suspects[0].in == nil
		s := search{isEvent: is, unscanned: r.Unscanned, judge: func(c site) (target, protects bool) {
			here, likeness := address{c.in, c.at}, r.Compare(c.function, c.arguments)
			target, protects = likeness > Other && c.function == r.Function, likeness == Same || r.First && likeness != NoGraph
			if !first {
				return here == current, protects || here == current && likeness == Fixed
			}
			if target && likeness == Fixed && !slices.Contains(suspects, here) {
				suspects = append(suspects, here)
			}
			return target && likeness != Fixed, protects
		}}
		if s.succeeds(p) {
			return true
		}
	}
	return false
}

// The P2 of a Delete that is part of an update, and of one that is there only for a hook.
const (
	ofUpdate = 0x04
	forHook  = 0x40
)

// changesTo returns the test for whether an instruction can change the result of a query.
func changesTo(query *Program) event {
	columns, keyed, main := map[Tree][]int64{}, map[Tree]bool{}, query.routines[0]
	for _, i := range main.code {
		for _, tree := range main.cursors[i.p1] {
			if i.is("Column") {
				columns[tree] = append(columns[tree], i.p2)
			}
			keyed[tree] = keyed[tree] || i.is("Rowid", "IdxRowid", "SeekRowid", "NotExists", "SeekGE", "SeekGT", "SeekLE", "SeekLT",
				"IdxGE", "IdxGT", "IdxLE", "IdxLT", "Found", "NotFound")
		}
	}
	virtual := query.ReadsVirtual()
	return func(in *routine, i instruction, known facts) bool {
		switch i.opcode {
		case "VUpdate", "VDestroy":
			return virtual
		case "Clear":
			return query.Reads[Tree{i.p2, i.p1}]
		case "Destroy":
			return query.Reads[Tree{i.p3, i.p1}]
		}
		return slices.ContainsFunc(in.cursors[i.p1], func(tree Tree) bool {
			switch {
			case !query.Reads[tree]:
				return false
			case i.is("Delete"):
				return i.p2&forHook == 0 && (i.p2&ofUpdate == 0 || keyed[tree])
			case i.is("Insert", "IdxInsert"):
				return len(columns[tree]) == 0 || !known.at(i.p2).keeps(columns[tree], i.p1)
			}
			return i.is("IdxDelete", "RowCell") || !(facts{}).apply(i)
		})
	}
}
