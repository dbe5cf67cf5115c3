//go:build !sqlspanner_cshared

package sqlite

/*
#include "glue.h"

int sqlite3_auto_extension(void (*entry)(void));
static int add_auto_extension(void) { return sqlite3_auto_extension((void (*)(void))sqlspanner_sqlite_init); }
*/
import "C"

import (
	"fmt"

	_ "github.com/mattn/go-sqlite3" // links SQLite, and registers the driver "sqlite3"
)

// Register adds the functions to every connection that github.com/mattn/go-sqlite3 opens from now on:
//
//	SELECT * FROM edges WHERE in_spanner3(src, dst, 42)
//
// Calling it again does nothing. The driver must not be built with the tag sqlite_omit_load_extension.
func Register() error {
	if code := C.add_auto_extension(); code != C.SQ_OK {
		return fmt.Errorf("sqlspanner: SQLite refused the extension with code %d", code)
	}
	return nil
}
