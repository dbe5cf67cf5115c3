package duckdb

// #include "glue.h"
import "C"

import (
	"errors"
	"fmt"
	"runtime/cgo"
	"sync/atomic"
	"unsafe"

	_ "github.com/sqlspanner/sqlspanner/internal/helpers/entry" // defines sqlspanner_refusal
	"github.com/sqlspanner/sqlspanner/internal/helpers/parallel"
	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/core"
	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/edgelist"
	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/result"
	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/reuse"
)

// database is the binding's state for one DuckDB instance.
type database struct {
	functions atomic.Int32 // registered and not yet deleted
	store     reuse.Store
}

// release is called for each function that is deleted. The last goes when the instance closes.
func (db *database) release() {
	if db.functions.Add(-1) == 0 {
		db.releaseProbed()
		db.store.Close()
	}
}

// scalar is a native function. All take any types, and NULLs.
type scalar struct {
	name      string
	arguments int
	result    func() C.dk_handle
	run       func(*invocation) error
	binding   C.int
	serves    *core.Function // nil if it serves all
	db        *database
}

// invocation is a scalar's call on one chunk.
type invocation struct {
	db       *database
	info     C.dk_handle
	in       []*vector
	out      *vector
	serves   *core.Function
	function string // the name for its errors: that of the SQL function, once known
}

func plain(kind int) func() C.dk_handle {
	return func() C.dk_handle { return C.dk_create_logical_type(C.int(kind)) }
}

func jsonType() C.dk_handle {
	logical := C.dk_create_logical_type(typeVarchar)
	C.dk_logical_type_set_alias(logical, cText("JSON"))
	return logical
}

func listOf(element func() C.dk_handle) func() C.dk_handle {
	return func() C.dk_handle {
		child := element()
		defer C.dk_destroy_logical_type(&child)
		return C.dk_create_list_type(child)
	}
}

func structOf(fields []string, fieldTypes ...func() C.dk_handle) func() C.dk_handle {
	return func() C.dk_handle {
		types, names := make([]C.dk_handle, len(fields)), make([]*C.char, len(fields))
		for i, field := range fields {
			types[i], names[i] = fieldTypes[i](), C.CString(field)
			defer C.dk_destroy_logical_type(&types[i])
			defer C.free(unsafe.Pointer(names[i]))
		}
		return C.dk_create_struct_type(&types[0], &names[0], C.uint64_t(len(types)))
	}
}

func scalars() []scalar {
	text, flag, number := plain(typeVarchar), plain(typeBoolean), plain(typeBigint)
	all := []scalar{
		{name: "spanner_version", result: text, run: (*invocation).version},
		{name: loadedName, result: flag, run: (*invocation).yes},
		{name: "sqlspanner_yes", arguments: 1, result: flag, run: (*invocation).yes},
		{name: "sqlspanner_note", arguments: 1, result: flag, run: (*invocation).yes, binding: C.BIND_NOTE},
		{name: "sqlspanner_constant", arguments: 3, result: text, run: (*invocation).constant, binding: C.BIND_CONSTANT},
		{name: "sqlspanner_seed", arguments: 2, result: flag, run: (*invocation).yes, binding: C.BIND_SEED},
		{name: "sqlspanner_table", arguments: 3, result: text, run: (*invocation).table},
		{name: "sqlspanner_request", arguments: 4, result: text, run: (*invocation).request},
		{name: "sqlspanner_spilling", arguments: 4, result: text, run: (*invocation).spilling},
		{name: "sqlspanner_besides", arguments: 4, result: text, run: (*invocation).besides},
		{name: "sqlspanner_needs_more", arguments: 1, result: flag, run: (*invocation).needsMore},
		{name: "sqlspanner_reads", arguments: 4, result: flag, run: (*invocation).reads},
		{name: "sqlspanner_named", arguments: 2, result: text, run: (*invocation).named},
		{name: "sqlspanner_column", arguments: 3, result: text, run: (*invocation).column},
		{name: "sqlspanner_probes", arguments: 1, result: flag, run: (*invocation).probes},
		{name: "sqlspanner_needs_row", arguments: 2, result: flag, run: (*invocation).needsRow},
		{name: "sqlspanner_with_groups", arguments: 4, result: text, run: (*invocation).withGroups},
		{name: "sqlspanner_group", arguments: 2, result: text, run: (*invocation).group},
		{name: "sqlspanner_hold", arguments: 6, result: number, run: (*invocation).hold, binding: C.BIND_HOLDER},
		{name: "sqlspanner_ready", arguments: anyNumber, result: flag, run: (*invocation).ready},
		{name: "sqlspanner_adjacency_parts", arguments: 1, result: number, run: (*invocation).adjacencyParts},
		{name: "sqlspanner_adjacency", arguments: 2, result: listOf(adjacencyRowType), run: (*invocation).adjacencyRows},
	}
	for i := range functions {
		f := &functions[i]
		if f.TableComesFirst() {
			all = append(all, scalar{name: "sqlspanner_options_" + f.Name, serves: f, arguments: 1 + len(core.NamedOptions), result: text, run: (*invocation).options})
		}
		if f.GivesRows {
			all = append(all, nativesOfSpanner(f)...)
		} else if !hasOwnMacro(f) {
			all = append(all, nativesOf(f)...)
		}
	}
	return all
}

const anyNumber = -1

func nativeName(f *core.Function) string { return "sqlspanner_" + f.Name }

// nativesOf returns the native functions that a function's macro gets its result from.
func nativesOf(f *core.Function) []scalar {
	types := map[result.Type]func() C.dk_handle{
		result.Boolean: plain(typeBoolean), result.Integer: plain(typeBigint), result.Double: plain(typeDouble),
		result.Text: plain(typeVarchar), result.JSON: jsonType, result.ID: plain(typeVarchar),
	}
	native := scalar{name: nativeName(f), serves: f, arguments: 2 + len(f.Settings) + f.Vertices}
	if f.Columns == nil {
		native.result, native.run = types[f.Returns], (*invocation).scalar
		return []scalar{native}
	}
	var names []string
	var fields []func() C.dk_handle
	for _, column := range cellsOf(f) {
		names, fields = append(names, column.Name), append(fields, types[column.Type])
	}
	native.result, native.run = listOf(structOf(names, fields...)), (*invocation).list
	if f.Vertices > 0 {
		return []scalar{native}
	}
	parts := native
	parts.name, parts.result, parts.run = native.name+"_parts", plain(typeBigint), (*invocation).parts
	native.arguments, native.run = native.arguments+1, (*invocation).part
	return []scalar{native, parts}
}

//export duckdbInstall
func duckdbInstall(handle C.dk_handle) *C.char {
	if err := (connection{handle}).install(); err != nil {
		return C.CString(err.Error())
	}
	return nil
}

// install adds the functions to the connection's database, unless it has them.
func (c connection) install() (err error) {
	defer func() {
		if err != nil {
			err = fmt.Errorf("sqlspanner: cannot install the functions: %w", err)
		}
	}()
	defer parallel.Recover(&err)
	if c.exec("SELECT sqlspanner.main.spanner_version()") == nil {
		return nil
	}
	if err := c.exec("ATTACH ':memory:' AS sqlspanner (READ_WRITE)"); err != nil {
		return fmt.Errorf("%w (they need the database name sqlspanner for themselves)", err)
	}
	if c.exec("SELECT system.main."+edgelist.Quote(loadedName)+"()") != nil {
		if err := c.addNatives(); err != nil {
			return err
		}
	}
	// A macro is bound when it is created, so the default table must exist for the moment.
	if err := c.exec("CREATE TEMP TABLE " + core.DefaultTable + " (src INTEGER, dst INTEGER)"); err != nil {
		return err
	}
	for _, f := range functions {
		for _, statement := range append(macros(&f), description(&f)) {
			err = errors.Join(err, c.exec(statement))
		}
	}
	return errors.Join(err, c.exec("DROP TABLE temp.main."+core.DefaultTable),
		c.exec("CREATE MACRO sqlspanner.main.spanner_version() AS system.main.spanner_version()"),
		c.exec(comment("MACRO", "spanner_version", "The version of the extension.", "SELECT spanner_version()")))
}

// extendSearchPath keeps the schemas that the connection searches, and so the tables that names mean.
const extendSearchPath = "SET search_path = coalesce(nullif(current_setting('search_path'), ''), 'main') || ',sqlspanner.main'"

func (c connection) addNatives() error {
	anyType := C.dk_create_logical_type(typeAny)
	defer C.dk_destroy_logical_type(&anyType)
	db := &database{}
	failures := c.addAggregate(db, anyType)
	for _, s := range scalars() {
		s.db = db
		db.functions.Add(1)
		failures += c.addScalar(s.name, s.result, func(function C.dk_handle) {
			if s.arguments == anyNumber {
				C.dk_scalar_function_set_varargs(function, anyType)
			}
			for range s.arguments {
				C.dk_scalar_function_add_parameter(function, anyType)
			}
			C.sqlspanner_wire_scalar(function, C.uintptr_t(cgo.NewHandle(&s)), s.binding)
		})
	}

	// The macros hide these, once they are on the search path.
	signposts := map[string]string{}
	for _, name := range []string{"spanner_index", "spanner_drop_index"} {
		signposts[name] = name + ": only SQLite has this function; DuckDB needs no index " +
			"(for single edges of a very large table, see spanner_adjacency)"
	}
	for _, f := range functions {
		message := fmt.Sprintf("%s: write sqlspanner.%[1]s(...). To do without the prefix on this one connection, first run: %s;", f.Name, extendSearchPath)
		if !f.IsTable() {
			signposts[f.Name] = message
			continue
		}
		failures += c.addTableSignpost(&f, message, anyType)
	}
	for name, message := range signposts {
		failures += c.addScalar(name, plain(typeBoolean), func(function C.dk_handle) {
			C.dk_scalar_function_set_varargs(function, anyType)
			C.sqlspanner_wire_scalar_signpost(function, C.CString(message))
		})
	}
	if failures > 0 {
		return errors.New("DuckDB refused a function")
	}
	return nil
}

func (c connection) addScalar(name string, result func() C.dk_handle, define func(C.dk_handle)) C.int {
	function, resultType := C.dk_create_scalar_function(), result()
	defer C.dk_destroy_scalar_function(&function)
	defer C.dk_destroy_logical_type(&resultType)
	C.dk_scalar_function_set_name(function, cText(name))
	C.dk_scalar_function_set_return_type(function, resultType)
	C.dk_scalar_function_set_special_handling(function)
	define(function)
	return C.dk_register_scalar_function(c.handle, function)
}

func (c connection) addAggregate(db *database, anyType C.dk_handle) C.int {
	function, resultType := C.dk_create_aggregate_function(), plain(typeBigint)()
	defer C.dk_destroy_aggregate_function(&function)
	defer C.dk_destroy_logical_type(&resultType)
	C.dk_aggregate_function_set_name(function, cText("sqlspanner_collect"))
	for range 2 {
		C.dk_aggregate_function_add_parameter(function, anyType)
	}
	C.dk_aggregate_function_set_return_type(function, resultType)
	db.functions.Add(1)
	C.sqlspanner_wire_aggregate(function, C.uintptr_t(cgo.NewHandle(db)))
	return C.dk_register_aggregate_function(c.handle, function)
}

// addTableSignpost adds a table function that fails with a message. It can have one signature only,
// which DuckDB prints for a call with more arguments, so the message is in there too.
func (c connection) addTableSignpost(f *core.Function, message string, anyType C.dk_handle) C.int {
	function := C.dk_create_table_function()
	defer C.dk_destroy_table_function(&function)
	C.dk_table_function_set_name(function, cText(f.Name))
	labelled := C.dk_create_logical_type(typeAny)
	defer C.dk_destroy_logical_type(&labelled)
	C.dk_logical_type_set_alias(labelled, cText(message))
	C.dk_table_function_add_parameter(function, labelled)
	for range len(f.Arguments) - 1 {
		C.dk_table_function_add_parameter(function, anyType)
	}
	if f.TableComesFirst() {
		C.dk_table_function_add_parameter(function, anyType)
		for _, name := range core.NamedOptions {
			C.dk_table_function_add_named_parameter(function, cText(name), anyType)
		}
	}
	C.sqlspanner_wire_table_signpost(function, C.CString(message))
	return C.dk_register_table_function(c.handle, function)
}

//export duckdbDeleteScalar
func duckdbDeleteScalar(handle C.uintptr_t) {
	cgo.Handle(handle).Value().(*scalar).db.release()
	cgo.Handle(handle).Delete()
}

//export duckdbDeleteAggregate
func duckdbDeleteAggregate(handle C.uintptr_t) {
	cgo.Handle(handle).Value().(*database).release()
	cgo.Handle(handle).Delete()
}

//export duckdbScalar
func duckdbScalar(handle C.uintptr_t, info, input, output C.dk_handle) {
	s := cgo.Handle(handle).Value().(*scalar)
	call := &invocation{db: s.db, info: info, serves: s.serves, function: s.name}
	err := func() (err error) {
		defer parallel.Recover(&err)
		call.in, call.out = vectorsOf(input), newVector(output, int(C.dk_data_chunk_get_size(input)))
		return s.run(call)
	}()
	if err != nil {
		C.dk_scalar_function_set_error(info, cText(core.ErrorText(call.function, err)))
	}
}
