package duckdb

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/sqlspanner/sqlspanner/sqlfunc"
)

// These functions check a macro's arguments. With constants, DuckDB runs them while it binds the statement.

var errInternal = errors.New("for internal use")

// The columns that the macros add to every table.
const (
	textColumn    = "sqlspanner_text"
	integerColumn = "sqlspanner_integer"
)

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

func (c *invocation) version() error {
	return c.eachText(func(int) (string, error) { return sqlfunc.Version, nil })
}

// table(function, argument, name) is the query for a table's rows, with the name quoted.
// DuckDB's own query_table loses the quotes in a name and the leading dots of a path in 1.5.6.
func (c *invocation) table() error {
	return c.eachText(func(row int) (string, error) {
		c.function = c.in[0].value(row).Bytes
		parts, err := sqlfunc.TableName(c.in[1].value(row).Bytes, c.in[2].value(row))
		return "FROM " + sqlfunc.QuoteAll(parts...), err
	})
}

// catalog(name) is the database in a name of three parts.
func (c *invocation) catalog() error {
	return c.eachText(func(row int) (string, error) {
		if parts, _ := sqlfunc.TableName("", c.in[0].value(row)); len(parts) == 3 {
			return parts[0], nil
		}
		return "", nil
	})
}

// column(function, table, row, end) names a column in whose type that end's IDs can be returned:
// its own, unless the two ends' types have none in common.
func (c *invocation) column() error {
	return c.eachText(func(row int) (string, error) {
		c.function = c.in[0].value(row).Bytes
		names, kinds := c.in[2].fields()
		parts, err := sqlfunc.TableName("edges", c.in[1].value(row))
		if err != nil {
			return "", err
		}
		columns, err := sqlfunc.FindColumns(sqlfunc.QuoteAll(parts...), userColumns(names), false)
		if err != nil {
			return "", err
		}
		src, dst := kinds[columns.Src], kinds[columns.Dst]
		numeric := func(kind int) bool {
			return isInteger(kind) || kind == typeFloat || kind == typeDouble || kind == typeDecimal
		}
		switch {
		case src == dst && src != typeList && src != typeStruct || isInteger(src) && isInteger(dst):
			return names[[]int{columns.Src, columns.Dst}[c.in[3].value(row).Int]], nil
		case numeric(src) && numeric(dst):
			return integerColumn, nil
		}
		return textColumn, nil
	})
}

// userColumns cuts off the columns that the macros add at the end.
func userColumns(names []string) []string {
	if at := slices.Index(names, textColumn); at >= 0 {
		return names[:at]
	}
	return names
}

// request(function, argument, options) checks the options, and joins all three in one text.
// It adds a serial number, which tells one scan of a table from another.
func (c *invocation) request() error {
	serial := tickets.Add(1)
	return c.eachText(func(row int) (string, error) {
		c.function = c.in[0].value(row).Bytes
		options := c.in[2].value(row)
		_, err := sqlfunc.Function{}.Call(options)
		return fmt.Sprintf("%s %s %d %s", c.function, c.in[1].value(row).Bytes, serial, options.Bytes), err
	})
}

func parseRequest(request value) (sqlfunc.Call, error) {
	parts := strings.SplitN(request.Bytes, " ", 4)
	for _, f := range sqlfunc.Functions() {
		if len(parts) == 4 && f.Name == parts[0] {
			call, err := f.Call(value{Kind: sqlfunc.Text, Bytes: parts[3]})
			// The weights of kept edges are the graph's.
			call.Params.Weighted = call.Params.Weighted && parts[1] != "kept"
			return call, err
		}
	}
	return sqlfunc.Call{}, errInternal
}

// probes(request) tells whether the table is to be probed instead of read.
func (c *invocation) probes() error {
	for from := 0; from < c.out.size; {
		call, err := parseRequest(c.in[0].value(from))
		if err != nil {
			return err
		}
		for to := c.in[0].runEnd(from, c.out.size); from < to; from++ {
			elements[bool](c.out)[from] = call.Probe
		}
	}
	return nil
}
