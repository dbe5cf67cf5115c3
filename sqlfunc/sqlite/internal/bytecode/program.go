// Package bytecode reads what EXPLAIN prints: which tables a statement reads and writes, and in what
// order it can write them and call our functions. SQLite tells an extension neither.
//
// The bytecode is not a stable interface. So whatever is not recognised counts as the worst case.
package bytecode

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/core"
)

// Temp is the number of the database that holds temporary tables.
const Temp = 1

// Tree is a table or an index, as programs refer to it.
type Tree struct{ Database, Root int64 }

// instruction is a row of EXPLAIN.
type instruction struct {
	opcode         string
	p1, p2, p3, p5 int64
	p4             string
}

func (i instruction) is(opcodes ...string) bool { return slices.Contains(opcodes, i.opcode) }

// routine is the code of the statement itself, of a trigger, or of a foreign key's action.
type routine struct {
	code    []instruction
	cursors map[int64][]Tree
	// callees has, for the address of each Program instruction, the routines that it may run. Nil stands for one of ours.
	callees map[int][]*routine
}

// Program is a compiled statement.
type Program struct {
	// Databases are those on which it opens a transaction.
	Databases     []int64
	Reads, Writes map[Tree]bool
	// Opaque says that it uses functions, collations or virtual tables, which might give other results next time.
	Opaque bool

	routines []*routine // the statement's own first
}

// Flags of instructions.
const (
	rootInRegister = 0x10 // OpenWrite's P5, on a tree that the statement has just made
	fullScanStep   = 1    // the P5 of a step that SQLITE_STMTSTATUS_FULLSCAN_STEP counts
	abortOnError   = 2    // Halt's P2
)

// Owned tells from a trigger's name whether it is ours, and so makes no call and writes no user's
// table, and whether it is one that only ours can fire.
type Owned func(trigger string) (ours, inner bool)

// Parse reads the rows of EXPLAIN.
func Parse(rows [][]core.Value, owned Owned) *Program {
	p := &Program{Reads: map[Tree]bool{}, Writes: map[Tree]bool{}}
	for _, row := range rows {
		if row[0].Int == 0 {
			p.routines = append(p.routines, &routine{cursors: map[int64][]Tree{}, callees: map[int][]*routine{}})
		}
		r := p.routines[len(p.routines)-1]
		i := instruction{row[1].Bytes, row[2].Int, row[3].Int, row[4].Int, row[6].Int, row[5].Bytes}
		r.code = append(r.code, i)
		opened := Tree{i.p3, i.p2}
		switch {
		case i.is("Transaction"):
			p.Databases = append(p.Databases, i.p1)
		case i.is("OpenRead", "ReopenIdx"):
			p.Reads[opened], r.cursors[i.p1] = true, append(r.cursors[i.p1], opened)
		case i.is("OpenWrite") && i.p5&rootInRegister == 0:
			p.Writes[opened], r.cursors[i.p1] = true, append(r.cursors[i.p1], opened)
		case i.is("Clear"):
			p.Writes[Tree{i.p2, i.p1}] = true
		}
		p.Opaque = p.Opaque || i.is("VOpen", "Function", "PureFunc", "AggStep") || i.usesOwnCollation()
	}
	p.link(owned)
	return p
}

var builtInCollations = regexp.MustCompile(`^((BINARY|NOCASE|RTRIM)(-\w+)?|k\(\d+(,-?(N\.)?(B|NOCASE|RTRIM)?)*\)|)$`)

func (i instruction) usesOwnCollation() bool {
	return (i.compares() || i.is("CollSeq") || strings.HasPrefix(i.p4, "k(")) && !builtInCollations.MatchString(i.p4)
}

func (i instruction) compares() bool { return i.is("Eq", "Ne", "Lt", "Le", "Gt", "Ge") }

// link works out which routine each Program instruction runs. EXPLAIN does not say, but it lists
// routines in the order in which they are first mentioned. That settles it unless one is mentioned twice.
func (p *Program) link(owned Owned) {
	type mention struct {
		in *routine
		at int
	}
	var mentions []mention
	var listed []*routine
	for n, r := range p.routines {
		if ours, inner := owned(strings.TrimPrefix(r.code[0].p4, "-- TRIGGER ")); ours {
			if !inner {
				listed = append(listed, nil)
			}
			continue
		}
		if n > 0 {
			listed = append(listed, r)
		}
		for at, i := range r.code {
			if i.is("Program") {
				mentions = append(mentions, mention{r, at})
			}
		}
	}
	for n, m := range mentions {
		if len(mentions) == len(listed) {
			m.in.callees[m.at] = listed[n : n+1]
		} else if len(mentions) > len(listed) {
			m.in.callees[m.at] = listed[:min(n+1, len(listed))]
		}
	}
}

func (p *Program) has(matches func(instruction) bool) bool {
	return p.hasEvent(func(_ *routine, i instruction, _ facts) bool { return matches(i) })
}

// Text returns the code as text. It includes the version of each schema that it was compiled for.
func (p *Program) Text() string { return fmt.Sprintln(p.routines[0].code) }

// Schemas returns a text that changes whenever SQLite has changed or reloaded the schema of one of the Databases.
func (p *Program) Schemas() (text string) {
	for _, i := range p.routines[0].code {
		if i.is("Transaction") {
			text += fmt.Sprintln(i.p1, i.p3, i.p4)
		}
	}
	return text
}

// Calls reports whether the statement, and whether one of its triggers, has a call of a function that is wanted.
func (p *Program) Calls(wanted func(function string) bool) (itself, inTrigger bool) {
	for n, r := range p.routines {
		if slices.ContainsFunc(r.code, func(i instruction) bool { return i.function() != "" && wanted(i.function()) }) {
			itself, inTrigger = itself || n == 0, inTrigger || n > 0
		}
	}
	return itself, inTrigger
}

// function returns the name of the function that the instruction calls, or "". A table function
// shows as the text of its plan, which for ours is the name.
func (i instruction) function() string {
	if !i.is("Function", "PureFunc", "VFilter") {
		return ""
	}
	name, _, _ := strings.Cut(i.p4, "(")
	return name
}

// ReadsVirtual reports whether the program reads a virtual table.
func (p *Program) ReadsVirtual() bool {
	return p.has(func(i instruction) bool { return i.is("VOpen") })
}

// MayWrite reports whether the program may write what another reads.
func (p *Program) MayWrite(reader *Program) bool {
	for tree := range reader.Reads {
		if p.Writes[tree] {
			return true
		}
	}
	return reader.Opaque && (len(p.Writes) > 0 || p.has(func(i instruction) bool { return i.is("VUpdate") }))
}

// Scans reports whether the program goes through all of something that another reads.
func (p *Program) Scans(reader *Program) bool {
	main := p.routines[0]
	return !p.has(func(i instruction) bool { return i.is("DecrJumpZero", "IfNotZero") }) &&
		slices.ContainsFunc(main.code, func(i instruction) bool {
			return i.is("Rewind", "Last") && slices.ContainsFunc(main.cursors[i.p1], func(t Tree) bool { return reader.Reads[t] })
		})
}

// ExpectsErrors reports whether SQLite has made sure that it can undo the statement alone. It does so only if it
// foresees an error: from a constraint, from CREATE TABLE AS and, since 3.39.3, from a scalar function.
func (p *Program) ExpectsErrors(version int) bool {
	return p.has(func(i instruction) bool {
		return i.is("Halt", "HaltIfNull") && i.p2 == abortOnError || i.is("CreateBtree") || i.is("Function", "PureFunc") && version >= 3039003
	})
}
