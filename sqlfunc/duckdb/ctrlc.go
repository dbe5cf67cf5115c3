package duckdb

// #include "glue.h"
import "C"

import (
	"sync"
	"time"
)

// DuckDB's client for Python can miss Ctrl-C for as long as one task runs, and the wait for a build is one task.
// When it does notice, it may leave the task running. So while a statement of Python's main thread is at work,
// we count the presses on their way to Python's handler. Python still raises KeyboardInterrupt itself.
var ctrlC struct {
	sync.Mutex
	stop  *time.Timer
	until time.Time
}

// countFor is how long the presses are counted after the last look at them.
const countFor = 3 * lookInterval

// ctrlCPresses returns how often Ctrl-C has been counted so far, and goes on counting.
func ctrlCPresses() int {
	ctrlC.Lock()
	defer ctrlC.Unlock()
	C.sqlspanner_count_ctrl_c(true)
	if ctrlC.stop != nil {
		ctrlC.stop.Stop()
	}
	ctrlC.until = time.Now().Add(countFor)
	ctrlC.stop = time.AfterFunc(countFor, func() {
		ctrlC.Lock()
		defer ctrlC.Unlock()
		if !time.Now().Before(ctrlC.until) {
			C.sqlspanner_count_ctrl_c(false)
		}
	})
	return int(C.sqlspanner_ctrl_c_presses())
}
