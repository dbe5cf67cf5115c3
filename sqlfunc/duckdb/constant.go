package duckdb

// #include "glue.h"
import "C"

import (
	"encoding/json"
	"math"

	"github.com/sqlspanner/sqlspanner/internal/graph"
	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/core"
)

// sqlspanner_note(x) looks at its argument while it is bound. sqlspanner_constant is bound next, on the same
// thread, and gives what the note has seen: a constantValue as JSON, or NULL if x may vary.

type constantValue struct {
	Kind  core.Kind
	Int   int64  `json:",omitempty"`
	Float uint64 `json:",omitempty"` // as bits
	Text  string `json:",omitempty"`
}

//export duckdbNote
func duckdbNote(info C.dk_handle) *C.char {
	if v, known := constantArgument(info, 0); known {
		return C.CString(encodeConstant(v))
	}
	return nil
}

// sqlspanner_seed(function, x) fails while it is bound if x is text and no seed. A call without its seed
// has the name of the table there, and would otherwise fail for the lack of another table.
//
//export duckdbCheckSeed
func duckdbCheckSeed(info C.dk_handle) *C.char {
	if seed, _ := constantArgument(info, 1); seed.Kind == core.Text {
		name, _ := constantArgument(info, 0)
		for _, f := range functions {
			if _, err := f.Seed(seed); err != nil && f.Name == name.Bytes {
				return C.CString(core.ErrorText(f.Name, err))
			}
		}
	}
	return nil
}

// constantArgument returns the value of an argument of a function that is being bound, unless that may vary.
func constantArgument(info C.dk_handle, index C.uint64_t) (v value, known bool) {
	var context, folded C.dk_handle
	argument := C.dk_scalar_function_bind_get_argument(info, index)
	defer C.dk_destroy_expression(&argument)
	if !C.dk_expression_is_foldable(argument) {
		return v, false
	}
	C.dk_scalar_function_get_client_context(info, &context)
	defer C.dk_destroy_client_context(&context)
	defer C.dk_destroy_value(&folded)
	if failure := C.dk_expression_fold(context, argument, &folded); failure != nil {
		C.dk_destroy_error_data(&failure)
		return v, false
	}
	switch kind := int(C.dk_get_type_id(C.dk_get_value_type(folded))); {
	case bool(C.dk_is_null_value(folded)):
	case kind == typeVarchar || kind == typeEnum:
		v = value{Kind: core.Text, Bytes: takeString(C.dk_get_varchar(folded))}
	case isInteger(kind):
		v = core.ValueOf(graph.TextID(takeString(C.dk_get_varchar(folded))))
	case kind == typeFloat || kind == typeDouble || kind == typeDecimal:
		v = value{Kind: core.Float, Float: float64(C.dk_get_double(folded))}
		// Beyond this, a DECIMAL may not be the double that it is rounded to.
		return v, math.Abs(v.Float) <= 1e15 || kind != typeDecimal
	default:
		return v, false
	}
	return v, true
}

func encodeConstant(v value) string {
	text, _ := json.Marshal(constantValue{v.Kind, v.Int, math.Float64bits(v.Float), v.Bytes})
	return string(text)
}

// constant(name, type, type) is the value that the last note saw.
func (c *invocation) constant() error {
	noted := (*C.char)(C.dk_scalar_function_get_bind_data(c.info))
	for row := range c.out.size {
		if noted == nil {
			c.out.setNull(row)
		} else {
			c.out.setText(row, C.GoString(noted))
		}
	}
	return nil
}

// constantIn reads a result of sqlspanner_constant.
func constantIn(result value) (v value, known bool) {
	var c constantValue
	if result.Kind != core.Text || json.Unmarshal([]byte(result.Bytes), &c) != nil {
		return v, false
	}
	return value{Kind: c.Kind, Int: c.Int, Float: math.Float64frombits(c.Float), Bytes: c.Text}, true
}
