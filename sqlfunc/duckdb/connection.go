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

func (c connection) exec(sql string) error { return c.query(sql, parameters{}, nil) }

// parameters are a statement's: each a VARCHAR, or together one VARCHAR[].
type parameters struct {
	texts  []string
	asList bool
}

// query runs one statement, and calls visit, if given, on each chunk of its result.
func (c connection) query(sql string, bound parameters, visit func(columns []*vector) error) error {
	var statement C.dk_handle
	defer C.dk_destroy_prepare(&statement)
	if C.dk_prepare(c.handle, cText(sql), &statement) != 0 {
		return errors.New(C.GoString(C.dk_prepare_error(statement)))
	}
	if err := bound.bind(statement); err != nil {
		return err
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

func (p parameters) bind(statement C.dk_handle) error {
	values := make([]C.dk_handle, len(p.texts), len(p.texts)+1)
	for i, text := range p.texts {
		values[i] = C.dk_create_varchar_length(cText(text), C.uint64_t(len(text)))
		defer C.dk_destroy_value(&values[i])
	}
	if p.asList {
		element := C.dk_create_logical_type(typeVarchar)
		defer C.dk_destroy_logical_type(&element)
		whole := C.dk_create_list_value(element, unsafe.SliceData(values), C.uint64_t(len(values)))
		defer C.dk_destroy_value(&whole)
		values = []C.dk_handle{whole}
	}
	for i, value := range values {
		if value == nil || C.dk_bind_value(statement, C.uint64_t(i+1), value) != 0 {
			return errors.New("DuckDB refused an ID as a parameter")
		}
	}
	return nil
}
