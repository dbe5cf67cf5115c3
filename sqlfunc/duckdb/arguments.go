package duckdb

import (
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/sqlspanner/sqlspanner/internal/version"
	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/core"
	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/edgelist"
	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/extsort"
)

// These functions check a macro's constant arguments. DuckDB runs them while it binds and optimises the statement.

var errInternal = errors.New("for internal use")

// The macros put a prefix before a table's column names, and add two columns at the end.
const (
	columnPrefix  = "sqlspanner:"
	textColumn    = "sqlspanner_text"
	integerColumn = "sqlspanner_integer"
)

// tableRequest is what is known of a call before its table is read. SQL passes it around as JSON.
type tableRequest struct {
	Function string
	Role     string
	Table    []string // the parts of its name
	Options  string
	// Varying says that the options may differ from row to row, so that Options is empty.
	Varying bool
	// Serial tells one scan of a table from another.
	Serial int64
	// Fields are those of a macro's row, once sqlspanner_named has added them.
	Fields []string
	// Room is for spanner_adjacency, whose scan has so many Threads.
	Room    extsort.Room `json:",omitzero"`
	Threads int          `json:",omitempty"`

	call core.Call // for Options
}

// sorts reports whether the rows go to spanner_adjacency's sorting, and not into a graph.
func (r *tableRequest) sorts() bool { return r.Threads > 0 }

func parseRequest(text value) (*tableRequest, error) {
	r := &tableRequest{}
	if json.Unmarshal([]byte(text.Bytes), r) != nil {
		return r, errInternal
	}
	var err error
	r.call, err = r.parse(value{Kind: core.Text, Bytes: r.Options})
	return r, err
}

var functions = core.Functions()

// parse returns the call with some options, and with the mapping for the request's table.
func (r *tableRequest) parse(options value) (core.Call, error) {
	f := core.Named(functions, r.Function)
	if f == nil {
		return core.Call{}, errInternal
	}
	call, err := f.Call(options)
	if why, refused := strings.CutPrefix(options.Bytes, refusedOptions); refused {
		err = errors.New(why)
	}
	table, _ := call.Table(r.Role, value{})
	call.Mapping = table.Mapping
	return call, err
}

// requestAt starts a request from a row whose first arguments are a function and a role.
func (c *invocation) requestAt(row int) *tableRequest {
	c.function = c.in[0].value(row).Bytes
	return &tableRequest{Function: c.function, Role: c.in[1].value(row).Bytes}
}

// tableName returns the parts of the name of the request's table, given the argument of its role and the constant options.
func (r *tableRequest) tableName(argument, constantOptions value) ([]string, error) {
	options, _ := constantIn(constantOptions)
	// Bad options are for the request to report.
	call, _ := r.parse(options)
	table, named := call.Table(r.Role, argument)
	if !named {
		return nil, errInternal
	}
	return core.TableName(r.Role, table.Name)
}

// Until its constants are folded, one call's scan looks to the optimiser just like another's.
var errMergedCalls = errors.New("DuckDB has taken two calls with different options for one; take expression_rewriter out of disabled_optimizers")

// callWith returns the call with one row's options.
func (r *tableRequest) callWith(options value) (core.Call, error) {
	if options.Kind == core.Text && options.Bytes == r.Options {
		return r.call, nil
	}
	call, err := r.parse(options)
	if err == nil && !r.Varying && (call.Mapping != r.call.Mapping || call.Probe != r.call.Probe || !sameTables(&call, &r.call)) {
		err = errMergedCalls
	}
	return call, err
}

// sameTables reports whether the options of two calls name the same ones.
func sameTables(a, b *core.Call) bool {
	return !slices.ContainsFunc(a.Roles(), func(role string) bool {
		x, _ := a.Table(role, value{})
		y, _ := b.Table(role, value{})
		return x.Name != y.Name
	})
}

var errVaryingColumns = errors.New("in DuckDB, options that name columns must be a constant or a parameter")

// columns finds the columns that a mapping means, among the fields of a macro's row.
func (r *tableRequest) columns(m edgelist.Mapping) (edgelist.Columns, error) {
	var names []string
	for _, field := range r.Fields {
		if name, ok := strings.CutPrefix(field, columnPrefix); ok {
			names = append(names, name)
		}
	}
	columns, err := m.Find(edgelist.DuckDB, core.QuoteAll(r.Table...), names)
	if err != nil && r.Varying && !m.Weighted {
		err = fmt.Errorf("%w; %w", err, errVaryingColumns)
	}
	return columns, err
}

func (c *invocation) eachText(compute func(row int) (string, error)) error {
	for row := range c.out.size {
		text, err := compute(row)
		if err != nil {
			return err
		}
		c.out.setText(row, text)
	}
	return nil
}

// eachRequest runs a function for each row, whose first argument is a request.
func (c *invocation) eachRequest(visit func(row int, r *tableRequest) error) error {
	for row := 0; row < c.out.size; {
		r, err := parseRequest(c.in[0].value(row))
		if r.Function != "" {
			c.function = r.Function
		}
		for end := c.in[0].runEnd(row, c.out.size); row < end && err == nil; row++ {
			err = visit(row, r)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (c *invocation) version() error {
	return c.eachText(func(int) (string, error) { return version.Number, nil })
}

func (c *invocation) yes() error {
	for row := range c.out.size {
		elements[bool](c.out)[row] = true
	}
	return nil
}

// table(function, role, name) is the query for a table's rows, with the name quoted. The name of one that an option
// names is the constant options. DuckDB's own query_table loses the quotes in a name and the leading dots of a path in 1.5.6.
func (c *invocation) table() error {
	return c.eachText(func(row int) (string, error) {
		parts, err := c.requestAt(row).tableName(c.in[2].value(row), c.in[2].value(row))
		return "FROM " + core.QuoteAll(parts...), err
	})
}

// request(function, role, constant name, constant options) is a tableRequest.
func (c *invocation) request() error {
	serial := tickets.Add(1)
	return c.eachText(func(row int) (_ string, err error) {
		r := c.requestAt(row)
		options, known := constantIn(c.in[3].value(row))
		r.Options, r.Varying, r.Serial = options.Bytes, !known, serial
		call, badOptions := r.parse(options)
		name, nameKnown := constantIn(c.in[2].value(row))
		if !nameKnown && !call.NamedByOption(r.Role) {
			return "", fmt.Errorf("in DuckDB, %s must be a constant or a parameter", strings.Replace(r.Role, "edges", call.TableArgument(), 1))
		}
		if !known && call.TableComesFirst() {
			return "", errors.New("in DuckDB, every argument but the stretch must be a constant or a parameter")
		}
		if r.Table, err = r.tableName(name, c.in[3].value(row)); err == nil && known {
			err = badOptions
		}
		text, _ := json.Marshal(r)
		return string(text), err
	})
}

// besides(function, role, name, constant options) is the query for the tickets of the tables that the options name,
// or else for what probing must know of a table's file.
func (c *invocation) besides() error {
	return c.eachText(func(row int) (string, error) {
		r, constant := c.requestAt(row), c.in[3].value(row)
		options, _ := constantIn(constant)
		// Bad options are for the request to report.
		if call, err := r.parse(options); err == nil && len(call.OptionTables()) > 0 {
			return optionTicketsSQL(call.Function, call.OptionTables(), constant.Bytes), nil
		}
		parts, err := r.tableName(c.in[2].value(row), value{})
		return locateSQL(parts), err
	})
}

// needsMore(request) tells whether any row's call may need the result of that query.
func (c *invocation) needsMore() error {
	return c.eachRequest(func(row int, r *tableRequest) error {
		elements[bool](c.out)[row] = r.call.Probe || r.Varying || len(r.call.OptionTables()) > 0
		return nil
	})
}

// probes(request) tells whether the table is to be probed instead of read.
func (c *invocation) probes() error {
	return c.eachRequest(func(row int, r *tableRequest) error {
		elements[bool](c.out)[row] = r.call.Probe
		return nil
	})
}

// reads(function, role, constant options, struct) tells whether the struct's one field may be part of the graph.
func (c *invocation) reads() error {
	fields, _ := c.in[3].fields()
	options, known := constantIn(c.in[2].value(0))
	if !known {
		options = value{Kind: core.Text}
	}
	call, _ := c.requestAt(0).parse(options)
	m := call.Mapping
	m.Weighted = m.Weighted || !known
	for row := range c.out.size {
		elements[bool](c.out)[row] = len(fields) != 1 || m.MayRead(strings.TrimPrefix(fields[0], columnPrefix))
	}
	return nil
}

// named(request, row) is the request with its Fields.
func (c *invocation) named() error {
	fields, _ := c.in[1].fields()
	return c.eachRequest(func(row int, r *tableRequest) error {
		r.Fields = fields
		text, err := json.Marshal(r)
		c.out.setText(row, string(text))
		return err
	})
}

// column(request, row, part) names the field that is the src, dst or weight of an edge. For src_type and dst_type,
// it names one in whose type that end's IDs can be returned: its own, unless the two ends' types have none in common.
func (c *invocation) column() error {
	names, kinds := c.in[1].fields()
	return c.eachRequest(func(row int, r *tableRequest) error {
		r.Fields = names
		columns, err := r.columns(r.call.Mapping)
		if err == nil && columns.Adjacency && r.call.GivesRows && !columns.Kept {
			err = fmt.Errorf("%s is an adjacency table, whose rows are not edges; pass the table of edges, or use spanner_edges", columns.Table)
		} else if err == nil && !r.Varying {
			err = columns.CheckSaid(r.call.Said)
		}
		if err != nil {
			return err
		}
		part, forType := strings.CutSuffix(c.in[2].value(row).Bytes, "_type")
		at := map[string]int{"src": columns.Src, "dst": columns.Dst, "weight": columns.Weight}[part]
		src, dst := kinds[columns.Src], kinds[columns.Dst]
		numeric := func(kind int) bool {
			return isInteger(kind) || kind == typeFloat || kind == typeDouble || kind == typeDecimal
		}
		switch {
		case columns.Adjacency && forType:
			c.out.setText(row, names[columns.Src])
		case columns.Adjacency:
			c.out.setText(row, names[at])
		case part == "weight" && (at < 0 || !columns.Weighted && !r.Varying):
			c.out.setText(row, integerColumn)
		case !forType || src == dst && src != typeList && src != typeStruct || isInteger(src) && isInteger(dst):
			c.out.setText(row, names[at])
		case numeric(src) && numeric(dst):
			c.out.setText(row, integerColumn)
		default:
			c.out.setText(row, textColumn)
		}
		return nil
	})
}
