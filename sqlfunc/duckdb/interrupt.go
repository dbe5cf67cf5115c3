package duckdb

// #include "glue.h"
import "C"

import (
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/core"
)

const (
	lookInterval = 100 * time.Millisecond
	// grace lets a chunk that is nearly done finish, so that the caller gets DuckDB's own error.
	grace = 500 * time.Millisecond
)

// watch notices an interrupt in the middle of a chunk, by evaluating {interrupt_test} of macros/parts.sql.
type watch struct {
	references    atomic.Int32
	context, test C.dk_handle
	hearsCtrlC    bool

	mu           sync.Mutex
	looked, seen time.Time
	presses      int // of Ctrl-C, before the statement
}

// newWatch takes the test from the first argument of a call that is being bound.
func newWatch(info C.dk_handle) *watch {
	var context C.dk_handle
	C.dk_scalar_function_get_client_context(info, &context)
	return &watch{context: context, test: C.dk_scalar_function_bind_get_argument(info, 0), hearsCtrlC: bool(C.sqlspanner_ctrl_c_raises_here())}
}

func (w *watch) release() {
	if w.references.Add(-1) == 0 {
		context, expression := w.context, w.test
		C.dk_destroy_expression(&expression)
		C.dk_destroy_client_context(&context)
	}
}

// restart forgets an earlier run of the statement, and spares a short run from looking at all.
func (w *watch) restart() {
	w.mu.Lock()
	defer w.mu.Unlock()
	if w.looked, w.seen = time.Now(), (time.Time{}); w.hearsCtrlC {
		w.presses = ctrlCPresses()
	}
}

// interrupted may be called only while the statement runs.
func (w *watch) interrupted() error {
	w.mu.Lock()
	defer w.mu.Unlock()
	if now := time.Now(); now.Sub(w.looked) >= lookInterval {
		if w.hearsCtrlC && ctrlCPresses() > w.presses {
			return core.ErrInterrupted
		}
		var result C.dk_handle
		failure := C.dk_expression_fold(w.context, w.test, &result)
		if failure == nil || !strings.Contains(C.GoString(C.dk_error_data_message(failure)), "Interrupted") {
			w.seen = time.Time{}
		} else if w.seen.IsZero() {
			w.seen = now
		}
		C.dk_destroy_value(&result)
		C.dk_destroy_error_data(&failure)
		w.looked = now
	}
	if !w.seen.IsZero() && w.looked.Sub(w.seen) >= grace {
		return core.ErrInterrupted
	}
	return nil
}
