//go:build sqlspanner_cshared

// Command cshared is the loadable library. Its entry points are in entry.c, and build.sh builds it.
// The build tag leaves out the bindings' Register functions, and with them the engines.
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
