//go:build !sqlspanner_cshared

package duckdb

// const char *sqlspanner_adopt_linked_api(void);
// #include "glue.h"
import "C"

import (
	"database/sql/driver"
	"errors"
	"fmt"
	"reflect"
	"sync"

	duckdbgo "github.com/duckdb/duckdb-go/v2"
)

var registering sync.Mutex

// Register adds the functions to a connection of github.com/duckdb/duckdb-go/v2, callable without a prefix:
//
//	SELECT * FROM edges WHERE in_spanner3(src, dst, 42)
//
// Pass it to that package's NewConnector, so that it runs on every connection of a pool.
func Register(execer driver.ExecerContext) error {
	conn, err := rawConnection(execer)
	if err != nil {
		return err
	}
	registering.Lock()
	defer registering.Unlock()
	if refusal := C.sqlspanner_adopt_linked_api(); refusal != nil {
		return errors.New(C.GoString(refusal))
	}
	if err := conn.install(); err != nil {
		return err
	}
	return conn.exec(`SET search_path = CASE
		WHEN contains(current_setting('search_path'), 'sqlspanner.main') THEN current_setting('search_path')
		ELSE coalesce(nullif(current_setting('search_path'), ''), 'main') || ',sqlspanner.main' END`)
}

// rawConnection reads the C handle out of the driver's connection. The driver does not export it,
// and its own interface for functions has no aggregates.
func rawConnection(execer driver.ExecerContext) (connection, error) {
	if conn, ok := execer.(*duckdbgo.Conn); ok && conn != nil {
		if field := reflect.ValueOf(conn).Elem().FieldByName("conn"); field.Kind() == reflect.Struct {
			if pointer := field.FieldByName("Ptr"); pointer.Kind() == reflect.UnsafePointer && !pointer.IsNil() {
				return connection{C.dk_handle(pointer.UnsafePointer())}, nil
			}
		}
	}
	return connection{}, fmt.Errorf("sqlspanner: Register needs an open connection of a supported duckdb-go, got %T", execer)
}
