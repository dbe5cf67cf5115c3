package duckdb

// #include "glue.h"
import "C"

import (
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/sqlspanner/sqlspanner/sqlfunc"
)

// canary is an expression that fails if the connection has been interrupted, because sorting checks
// for that. The C interface has no call to ask. Were it ever to succeed regardless, an interrupt
// would merely wait for the end of the chunk.
const canary = "list_sort([2, 1])"

const (
	lookInterval = 100 * time.Millisecond
	// grace lets a chunk that is nearly done finish, so that the caller gets DuckDB's own error.
	grace = 500 * time.Millisecond
)

// watch notices an interrupt in the middle of a chunk.
type watch struct {
	references      atomic.Int32
	context, canary C.dk_handle

	mu           sync.Mutex
	looked, seen time.Time
}

// newWatch takes the canary from the first argument of a call that is being bound.
func newWatch(info C.dk_handle) *watch {
	var context C.dk_handle
	C.dk_scalar_function_get_client_context(info, &context)
	return &watch{context: context, canary: C.dk_scalar_function_bind_get_argument(info, 0)}
}

func (w *watch) release() {
	if w.references.Add(-1) == 0 {
		context, expression := w.context, w.canary
		C.dk_destroy_expression(&expression)
		C.dk_destroy_client_context(&context)
	}
}

// restart forgets an earlier run of the statement, and spares a short run from looking at all.
func (w *watch) restart() {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.looked, w.seen = time.Now(), time.Time{}
}

// interrupted may be called only while the statement runs.
func (w *watch) interrupted() error {
	w.mu.Lock()
	defer w.mu.Unlock()
	if now := time.Now(); now.Sub(w.looked) >= lookInterval {
		var result C.dk_handle
		failure := C.dk_expression_fold(w.context, w.canary, &result)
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
		return sqlfunc.ErrInterrupted
	}
	return nil
}
