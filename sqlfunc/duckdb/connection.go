package duckdb

// #include "glue.h"
import "C"

import (
	"errors"
	"unsafe"
)

// connection is one that installs the functions, or that probes a file.
type connection struct{ handle C.dk_handle }

// cText returns text with a terminator, for C to read during one call.
func cText(text string) *C.char { return cBytes(text + "\x00") }

func cBytes(text string) *C.char { return (*C.char)(unsafe.Pointer(unsafe.StringData(text))) }

// takeString converts and frees a string that DuckDB has allocated.
func takeString(text *C.char) string {
	defer C.dk_free(unsafe.Pointer(text))
	return C.GoString(text)
}

func (c connection) exec(sql string) error { return c.query(sql, nil, nil) }

// query runs one statement, and calls visit, if given, on each chunk of its result.
// If list is not nil, it is the statement's one parameter, a VARCHAR[].
func (c connection) query(sql string, list []string, visit func(columns []*vector) error) error {
	var statement C.dk_handle
	defer C.dk_destroy_prepare(&statement)
	if C.dk_prepare(c.handle, cText(sql), &statement) != 0 {
		return errors.New(C.GoString(C.dk_prepare_error(statement)))
	}
	if list != nil {
		if err := bindList(statement, list); err != nil {
			return err
		}
	}
	var result C.dk_result
	defer C.dk_destroy_result(&result)
	if C.dk_execute_prepared(statement, &result) != 0 {
		return errors.New(C.GoString(C.dk_result_error(&result)))
	}
	for visit != nil {
		chunk := C.dk_fetch_chunk(result)
		if chunk == nil {
			break
		}
		err := visit(vectorsOf(chunk))
		if C.dk_destroy_data_chunk(&chunk); err != nil {
			return err
		}
	}
	return nil
}

func bindList(statement C.dk_handle, list []string) error {
	element := C.dk_create_logical_type(typeVarchar)
	defer C.dk_destroy_logical_type(&element)
	values := make([]C.dk_handle, len(list)+1)
	for i, text := range list {
		values[i] = C.dk_create_varchar_length(cText(text), C.uint64_t(len(text)))
		defer C.dk_destroy_value(&values[i])
	}
	whole := C.dk_create_list_value(element, &values[0], C.uint64_t(len(list)))
	defer C.dk_destroy_value(&whole)
	if whole == nil || C.dk_bind_value(statement, 1, whole) != 0 {
		return errors.New("DuckDB refused a list of IDs")
	}
	return nil
}
