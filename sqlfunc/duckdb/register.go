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
	if err := conn.checkNoTransaction(); err != nil {
		return err
	}
	if err := conn.install(); err != nil {
		return err
	}
	if onPath, err := conn.number("SELECT contains(current_setting('search_path'), 'sqlspanner.main')::INTEGER"); onPath != 0 || err != nil {
		return err
	}
	return conn.exec(builtIn("SET search_path = concat(CASE current_setting('search_path') WHEN '' THEN 'main' " +
		"ELSE current_setting('search_path') END, ',sqlspanner.main')"))
}

// checkNoTransaction fails if installing would fail in the caller's transaction, and so abort it.
func (c connection) checkNoTransaction() error {
	first, err := c.number("SELECT txid_current()")
	if second, _ := c.number("SELECT txid_current()"); err != nil || first != second {
		return err
	}
	if found, err := c.number("SELECT count_star() FROM duckdb_functions() WHERE database_name = 'sqlspanner'"); found > 0 || err != nil {
		return err
	}
	return errors.New("sqlspanner: Register cannot add the functions inside a transaction; call it before BEGIN, or after COMMIT")
}

func (c connection) number(sql string) (n int64, err error) {
	err = c.query(builtIn(sql), parameters{}, func(columns []*vector) error {
		n = columns[0].value(0).Int
		return nil
	})
	return n, err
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
