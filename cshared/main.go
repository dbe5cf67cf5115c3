//go:build sqlspanner_cshared

// Command cshared is the loadable library. Its entry points are in entry.c, and build.sh builds it.
// The build tag leaves out the bindings' Register functions, and with them the engines.
//
// # Signals
//
// A signal handler that lacks SA_ONSTACK, as those of Node.js and Polars do, runs on whatever stack its thread is using, and a
// goroutine's is small. So on Linux, Go's own threads block every signal but those of faults, and Go sends none. A host's thread
// gets a stack of 512 KiB for its calls. The host's handlers stay as they are and run at once, whenever they were installed. These
// cases remain.
//
//   - A handler needs more than about 450 KiB of stack: It may overwrite Go's memory.
//   - A handler for a fault, such as SIGSEGV, is installed after the load without SA_ONSTACK: It may do the same, if that signal
//     comes to one of Go's threads.
//   - The platform is macOS, or Linux on ARM: Handlers also get SA_ONSTACK, at calls that are at least 2 ms apart. One that was
//     installed since is unprotected: on macOS on Go's threads, and on ARM for an instruction here and there.
//   - The variable GODEBUG sets asyncpreemptoff=0 or gcshrinkstackoff=0: That undoes the protection.
package main

// #cgo linux LDFLAGS: -ldl
import "C"

import (
	"runtime/debug"

	_ "github.com/sqlspanner/sqlspanner/cshared/sigtable"
	_ "github.com/sqlspanner/sqlspanner/sqlfunc/duckdb"
	_ "github.com/sqlspanner/sqlspanner/sqlfunc/python"
	_ "github.com/sqlspanner/sqlspanner/sqlfunc/sqlite"
)

// The heap is mostly large arrays without pointers, so collecting it often costs little.
func init() { debug.SetGCPercent(25) }

func main() {}
