// Package call is what the steps of Python's binding have in common: a request, its messages, and the way from rows to answers.
package call

import (
	"context"
	"encoding/json"
	"fmt"
	"unsafe"

	"github.com/sqlspanner/sqlspanner/internal/graph"
	"github.com/sqlspanner/sqlspanner/internal/helpers/progress"
	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/core"
	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/edgelist"
)

// Request says what to do.
type Request struct {
	// Entry names one in the table of functions. Each of its settings comes as a message of that name.
	Entry, Step string
	Options     string
	// Keywords says that the user has given the options as those.
	Keywords bool
	// Table names the rows in errors, and Columns are theirs.
	Table   string
	Columns []string
	// Others has the columns of the tables but the edges, by role.
	Others map[string][]string
	// BothWays lists those of them that come from an undirected graph, and have each pair in both orders.
	BothWays []string
	// Numbered says that the vertices are positions, each of which exists even if it has no edge.
	Numbered bool
	// Number is that of the share or the part, of Count.
	Number, Count int
	Threads       int
	Watcher       progress.Watcher
}

// Messages are a step's input, by name.
type Messages map[string][][]byte

// Call is a request on its way through a step.
type Call struct {
	Request
	In   Messages
	Emit func([]byte)
	// Next returns the next block of a stream, or an empty one at its end. The block before is then gone.
	Next func(stream string) Messages

	// Run sets the rest.
	Context     context.Context
	Parsed      core.Call
	Edges       edgelist.Columns
	OtherTables map[string]edgelist.Columns // by role
	// IDs has the ID of each position, if it has another.
	IDs []graph.ID

	others []*core.Snapshot
}

// Run parses the call of a function, and runs a step of it.
func (c *Call) Run(f *core.Function, step func(*Call) error) error {
	if err := c.parse(f); err != nil {
		return err
	}
	ctx, release := c.untilStopped()
	defer release()
	c.Context, c.Threads = ctx, max(c.Threads, 1)
	return c.Parsed.OverBudget(step(c), "")
}

// parse works out the call, and the columns of its tables.
func (c *Call) parse(f *core.Function) (err error) {
	if c.Parsed, err = f.Call(core.Value{Kind: core.Text, Bytes: c.Options}); err != nil {
		return err
	}
	var settings []core.Value
	for _, name := range f.Settings {
		settings = append(settings, c.Batches(name)[0].Values(nil)...)
	}
	c.Parsed.Mapping.Tagged = f.TableComesFirst() && c.Step == "rows" && (!c.Numbered || !f.GivesRows) || c.Parsed.Mapping.Per != ""
	if err = c.Parsed.Set(settings); err == nil {
		c.Edges, err = c.columnsOf(c.Parsed.Mapping, c.Table, c.Columns)
	}
	if err != nil {
		return err
	}
	c.OtherTables = map[string]edgelist.Columns{}
	for _, role := range f.Roles()[1:] {
		table, named := c.Parsed.Table(role, core.Value{})
		if !named {
			continue
		} else if c.Others[role] == nil {
			return fmt.Errorf("the option %s names a table, which only SQL can read; pass a Dask dataframe to sqlspanner.spanner, with %[1]s=<a table in memory>", role)
		} else if c.OtherTables[role], err = c.columnsOf(table.Mapping, role, c.Others[role]); err != nil {
			return err
		}
	}
	return c.Edges.CheckSaid(c.Parsed.Said)
}

func (c *Call) columnsOf(m edgelist.Mapping, table string, names []string) (edgelist.Columns, error) {
	engine := edgelist.Dask
	if c.Keywords {
		engine = edgelist.Python
	}
	columns, err := m.Find(engine, table, names)
	if err == nil && columns.Adjacency {
		err = fmt.Errorf("%s is an adjacency table, whose rows are not edges; pass the edges", table)
	}
	return columns, err
}

// EmitJSON gives a value as a result.
func (c *Call) EmitJSON(value any) error {
	text, err := json.Marshal(value)
	c.Emit(text)
	return err
}

// One returns the only message of a name, as an array. It is nil if there is none.
func One[T any](c *Call, name string) []T {
	if len(c.In[name]) == 0 {
		return nil
	}
	return ArrayOf[T](c.In[name][0])
}

// ArrayOf returns the same memory as an array.
func ArrayOf[T any](message []byte) []T {
	var element T
	if len(message) == 0 {
		return nil
	}
	return unsafe.Slice((*T)(unsafe.Pointer(&message[0])), len(message)/int(unsafe.Sizeof(element)))
}

// BytesOf is the inverse of ArrayOf.
func BytesOf[T any](array []T) []byte {
	var element T
	return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(array))), len(array)*int(unsafe.Sizeof(element)))
}
