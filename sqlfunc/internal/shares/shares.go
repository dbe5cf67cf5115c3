// Package shares has the steps of a job that filters an edge table on a cluster. They know nothing of the scheduler:
// each turns some messages, which are plain bytes, into others, and gives the same ones if it is run again.
//
// The rows come in shares. Method local without weights is run in rounds, over as many parts of the
// vertices. Any other is run by one step, whole. python/sqlspanner/dask/_job.py connects the steps.
// The steps rows and lists each do a whole job, for a graph that is in Python's memory.
package shares

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"unsafe"

	"github.com/sqlspanner/sqlspanner/internal/helpers/memory"
	"github.com/sqlspanner/sqlspanner/internal/helpers/progress"
	"github.com/sqlspanner/sqlspanner/oracle"
	"github.com/sqlspanner/sqlspanner/sqlfunc"
	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/edgelist"
)

// Request says what to do.
type Request struct {
	Step string
	// Scores asks for spanner_importance in place of in_spanner.
	Scores  bool
	Options string
	// Table names the rows in errors, and Columns are theirs.
	Table   string
	Columns []string
	// Others has the columns of the tables that the options name, by role.
	Others map[string][]string
	// BothWays lists those of them that come from an undirected graph, and have each pair in both orders.
	BothWays []string
	// Numbered says that the vertices are positions, each of which exists even if it has no edge.
	Numbered bool
	// Number is that of the share or the part, of Count.
	Number, Count int
	Threads       int
	Watcher       progress.Watcher
}

// Messages are a step's input, by name.
type Messages map[string][][]byte

type step struct {
	Request
	ctx     context.Context
	in      Messages
	call    sqlfunc.Call
	columns edgelist.Columns
	others  map[string]edgelist.Columns
	// ids has the ID of each position, if it has another.
	ids  []oracle.ID
	emit func([]byte)
}

var steps = map[string]func(*step) error{
	"plan": (*step).plan, "read": (*step).read, "whole": (*step).whole, "lists": (*step).lists, "rows": (*step).rows,
	"merge": (*step).merge, "divide": (*step).divide, "scatter": (*step).scatter, "gather": (*step).gather,
	"scouts": (*step).scouts, "lend": (*step).lend, "places": (*step).places, "leaders": (*step).leaders,
	"owners": (*step).owners, "select": (*step).selectRows,
}

// Run runs a step, which calls emit on each of its results. The message choice is a column of the stretch and the seed.
// The error wraps oracle.ErrBudget if the step does not fit in the option memory.
func Run(r Request, in Messages, emit func([]byte)) error {
	s := &step{Request: r, in: in, emit: emit}
	run := steps[r.Step]
	if r.Step == "progress" {
		return s.emitJSON(progress.Running(r.Watcher))
	} else if run == nil {
		return errors.New("the Python package and the library are of different versions")
	}
	if err := s.parse(); err != nil {
		return err
	}
	var alternative string
	switch {
	case r.Step == "lists" || r.Step == "rows":
	case s.inRounds() || r.Step == "read":
		alternative = "use more partitions, so that each task holds less"
	default:
		alternative = "use method=local without lengths and more partitions, since for any other one task holds the whole graph"
	}
	ctx, release := s.untilStopped()
	defer release()
	s.ctx, s.Threads = ctx, max(s.Threads, 1)
	return s.call.OverBudget(run(s), alternative)
}

// parse works out the call, and the columns of its tables.
func (s *step) parse() (err error) {
	name, functions := "in_spanner", sqlfunc.Functions()
	if s.Scores {
		name = "spanner_importance"
	}
	function := functions[slices.IndexFunc(functions, func(f sqlfunc.Function) bool { return f.Name == name })]
	if s.call, err = function.Call(sqlfunc.Value{Kind: sqlfunc.Text, Bytes: s.Options}); err != nil {
		return err
	}
	s.others = map[string]edgelist.Columns{}
	for _, role := range s.call.OptionTables() {
		if s.Others[role] == nil {
			return fmt.Errorf("the option %s names a table, which only SQL can read; use in_best_spanner in SQLite or DuckDB", role)
		}
		table, _ := s.call.Table(role, sqlfunc.Value{})
		if s.others[role], err = columnsOf(table.Mapping, role, s.Others[role]); err != nil {
			return err
		}
	}
	choice := s.batches("choice")[0].values(nil)
	if err = s.call.Choose(choice[0], choice[1]); err == nil {
		s.columns, err = columnsOf(s.call.Mapping, s.Table, s.Columns)
	}
	if err == nil {
		err = s.columns.CheckSaid(s.call.Said)
	}
	return err
}

func columnsOf(m edgelist.Mapping, table string, names []string) (edgelist.Columns, error) {
	columns, err := m.Find(edgelist.Python, table, names)
	if err == nil && columns.Adjacency {
		err = fmt.Errorf("%s is an adjacency table, whose rows are not edges; pass the edges", table)
	}
	return columns, err
}

// inRounds reports whether the work can be divided. Only a step that sees all the rows can tell two ID spaces apart.
func (s *step) inRounds() bool { return s.call.Params.InRounds() && !s.columns.TwoIDSpaces }

// plan tells which columns to read, and how to go on.
func (s *step) plan() error {
	read := []int{s.columns.Src, s.columns.Dst}
	if s.columns.Weighted {
		read = append(read, s.columns.Weight)
	}
	others := map[string][]int{}
	for role, columns := range s.others {
		others[role] = []int{columns.Src, columns.Dst}
	}
	return s.emitJSON(map[string]any{
		"columns": read, "others": others, "rounds": s.inRounds(), "rows": s.call.Memory / oracle.Footprint(1, 0, s.columns.Weighted),
	})
}

func (s *step) emitJSON(value any) error {
	text, err := json.Marshal(value)
	s.emit(text)
	return err
}

func (s *step) reserve(bytes int) error {
	if int64(bytes) > s.call.Memory+memory.Allowance || !memory.Fits(int64(bytes)) {
		return oracle.ErrBudget
	}
	return nil
}

// one returns the only message of a name, as an array. It is nil if there is none.
func one[T any](s *step, name string) []T {
	if len(s.in[name]) == 0 {
		return nil
	}
	return arrayOf[T](s.in[name][0])
}

func arrayOf[T any](message []byte) []T {
	var element T
	if len(message) == 0 {
		return nil
	}
	return unsafe.Slice((*T)(unsafe.Pointer(&message[0])), len(message)/int(unsafe.Sizeof(element)))
}

func bytesOf[T any](array []T) []byte {
	var element T
	return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(array))), len(array)*int(unsafe.Sizeof(element)))
}
