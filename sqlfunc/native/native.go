// Package native lets the Python package call the library without a database. It is no interface for other
// programs: the two must be of one version. python/sqlspanner/_native.py is its other end.
package native

// #include "native.h"
import "C"

import (
	"encoding/json"
	"errors"
	"runtime/debug"
	"strings"
	"unsafe"

	_ "github.com/sqlspanner/sqlspanner/internal/helpers/entry" // defines sqlspanner_refusal
	"github.com/sqlspanner/sqlspanner/internal/helpers/memory"
	"github.com/sqlspanner/sqlspanner/internal/helpers/parallel"
	"github.com/sqlspanner/sqlspanner/oracle"
	"github.com/sqlspanner/sqlspanner/sqlfunc"
	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/shares"
)

//export nativeStep
func nativeStep(text *C.char, messages *C.message, count C.int, emit C.emitter) C.int {
	send := func(data []byte) bool {
		return C.call_emitter(emit, unsafe.Pointer(unsafe.SliceData(data)), C.int64_t(len(data))) != 0
	}
	held := int64(0)
	err := func() (err error) {
		defer parallel.Recover(&err)
		// Messages may be mapped files, which fault if the disk fails.
		defer debug.SetPanicOnFault(debug.SetPanicOnFault(true))
		var request shares.Request
		if err := json.Unmarshal([]byte(C.GoString(text)), &request); err != nil {
			return err
		}
		in := shares.Messages{}
		for _, m := range unsafe.Slice(messages, count) {
			name := C.GoString(m.name)
			in[name], held = append(in[name], unsafe.Slice((*byte)(m.data), m.size)), held+int64(m.size)
		}
		return shares.Run(request, in, func(data []byte) {
			if !send(data) {
				panic(parallel.Abort{Err: errors.New("a result was refused")})
			}
		})
	}()
	// What the process does next is Python's, which cannot reuse this garbage.
	memory.MakeRoom(2 * held)
	if err == nil {
		return C.STEP_DONE
	}
	// Python adds the function's name.
	send([]byte(strings.TrimPrefix(sqlfunc.ErrorText("", err), ": ")))
	if errors.Is(err, oracle.ErrBudget) {
		return C.STEP_OVER_BUDGET
	}
	return C.STEP_FAILED
}
