// Package python is the third binding of the table of functions, for graphs that Python holds. It is no interface for other
// programs: the package and the library must be of one version. python/sqlspanner/_native.py is its other end.
//
// A request names a function and a step. Those of internal/direct do a whole job, and those of internal/dask a task of one.
package python

// #include "python.h"
import "C"

import (
	"encoding/json"
	"errors"
	"runtime/debug"
	"strings"
	"unsafe"

	"github.com/sqlspanner/sqlspanner/internal/graph"
	_ "github.com/sqlspanner/sqlspanner/internal/helpers/entry" // defines sqlspanner_refusal
	"github.com/sqlspanner/sqlspanner/internal/helpers/memory"
	"github.com/sqlspanner/sqlspanner/internal/helpers/parallel"
	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/core"
	"github.com/sqlspanner/sqlspanner/sqlfunc/python/internal/call"
)

//export pythonStep
func pythonStep(text *C.char, messages *C.message, count C.int, emit C.emitter, fetch C.fetcher) C.int {
	send := func(data []byte) bool {
		return C.call_emitter(emit, unsafe.Pointer(unsafe.SliceData(data)), C.int64_t(len(data))) != 0
	}
	held := int64(0)
	byName := func(messages *C.message, count C.int) call.Messages {
		in := call.Messages{}
		for _, m := range unsafe.Slice(messages, count) {
			name := C.GoString(m.name)
			in[name], held = append(in[name], unsafe.Slice((*byte)(m.data), m.size)), held+int64(m.size)
		}
		return in
	}
	next := func(stream string) call.Messages {
		var block *C.message
		count := C.call_fetcher(fetch, (*C.char)(unsafe.Pointer(unsafe.StringData(stream+"\x00"))), &block)
		if count < 0 {
			parallel.AbortOn(errors.New("a block could not be made"))
		}
		return byName(block, count)
	}
	err := func() (err error) {
		defer parallel.Recover(&err)
		// Messages may be mapped files, which fault if the disk fails.
		defer debug.SetPanicOnFault(debug.SetPanicOnFault(true))
		var request call.Request
		if err := json.Unmarshal([]byte(C.GoString(text)), &request); err != nil {
			return err
		}
		return run(&call.Call{Request: request, In: byName(messages, count), Next: next, Emit: func(data []byte) {
			if !send(data) {
				panic(parallel.Abort{Err: errors.New("a result was refused")})
			}
		}})
	}()
	// What the process does next is Python's, which cannot reuse this garbage.
	memory.MakeRoom(2 * held)
	if err == nil {
		return C.STEP_DONE
	}
	// Python adds the function's name.
	send([]byte(strings.TrimPrefix(core.ErrorText("", err), ": ")))
	if errors.Is(err, graph.ErrBudget) {
		return C.STEP_OVER_BUDGET
	}
	return C.STEP_FAILED
}
