// Package shares has the steps of a job that filters an edge table on a cluster. They know nothing of the scheduler:
// each turns some messages, which are plain bytes, into others, and gives the same ones if it is run again.
//
// The rows come in shares. Method local without weights is run in rounds, over as many parts of the
// vertices. Any other is run by one step, whole. python/sqlspanner/dask/_job.py connects the steps.
// The step lists stands alone, and serves NetworkX.
package shares

import (
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"unsafe"

	"github.com/sqlspanner/sqlspanner/internal/helpers/memory"
	"github.com/sqlspanner/sqlspanner/oracle"
	"github.com/sqlspanner/sqlspanner/sqlfunc"
	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/edgelist"
)

// Request says what to do.
type Request struct {
	Step    string
	Options string
	// Table names the rows in errors, and Columns are theirs.
	Table   string
	Columns []string
	// Number is that of the share or the part, of Count.
	Number, Count int
	Threads       int
}

// Messages are a step's input, by name.
type Messages map[string][][]byte

type step struct {
	Request
	in      Messages
	call    sqlfunc.Call
	columns edgelist.Columns
	emit    func([]byte)
}

var steps = map[string]func(*step) error{
	"plan": (*step).plan, "read": (*step).read, "whole": (*step).whole, "lists": (*step).lists,
	"merge": (*step).merge, "divide": (*step).divide, "scatter": (*step).scatter, "gather": (*step).gather,
	"scouts": (*step).scouts, "lend": (*step).lend, "places": (*step).places, "leaders": (*step).leaders,
	"owners": (*step).owners, "select": (*step).selectRows,
}

// Run runs a step, which calls emit on each of its results. The message choice is a column of the stretch and the seed.
// The error wraps oracle.ErrBudget if the step does not fit in the option memory.
func Run(r Request, in Messages, emit func([]byte)) (err error) {
	s := &step{Request: r, in: in, emit: emit}
	run := steps[r.Step]
	if run == nil {
		return errors.New("the Python package and the library are of different versions")
	}
	functions := sqlfunc.Functions()
	function := functions[slices.IndexFunc(functions, func(f sqlfunc.Function) bool { return f.Name == "in_spanner" })]
	if s.call, err = function.Call(sqlfunc.Value{Kind: sqlfunc.Text, Bytes: r.Options}); err != nil {
		return err
	}
	if named := s.call.OptionTables(); len(named) > 0 {
		return fmt.Errorf("the option %s names a table, which only SQL can read; use in_best_spanner in SQLite or DuckDB", named[0])
	}
	choice := s.batches("choice")[0].values(nil)
	if err = s.call.Choose(choice[0], choice[1]); err != nil {
		return err
	}
	if s.columns, err = s.call.Mapping.Find(edgelist.Python, r.Table, r.Columns); err != nil {
		return err
	} else if s.columns.Adjacency {
		return fmt.Errorf("%s is an adjacency table, whose rows are not edges; pass the edges", r.Table)
	}
	var alternative string
	switch {
	case r.Step == "lists":
	case s.inRounds() || r.Step == "read":
		alternative = "use more partitions, so that each task holds less"
	default:
		alternative = "use method=local without lengths and more partitions, since for any other one task holds the whole graph"
	}
	return s.call.OverBudget(run(s), alternative)
}

// inRounds reports whether the work can be divided. Only a step that sees all the rows can tell two ID spaces apart.
func (s *step) inRounds() bool { return s.call.Params.InRounds() && !s.columns.TwoIDSpaces }

// plan tells which columns to read, and how to go on.
func (s *step) plan() error {
	read := []int{s.columns.Src, s.columns.Dst}
	if s.columns.Weighted {
		read = append(read, s.columns.Weight)
	}
	text, err := json.Marshal(map[string]any{
		"columns": read, "rounds": s.inRounds(), "rows": s.call.Memory / oracle.Footprint(1, 0, s.columns.Weighted),
	})
	s.emit(text)
	return err
}

func (s *step) reserve(bytes int) error {
	if int64(bytes) > s.call.Memory+memory.Allowance {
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
