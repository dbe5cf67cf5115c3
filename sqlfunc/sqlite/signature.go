package sqlite

// #include "glue.h"
import "C"

import (
	"fmt"
	"os"
	"slices"
	"strings"
	"time"
	"unsafe"

	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/edgelist"
	"github.com/sqlspanner/sqlspanner/sqlfunc/sqlite/internal/bytecode"
)

// settledFile is how old an attached file must be for its modification time to vouch for its content.
const settledFile = 2 * time.Second

// signature returns a text that changes whenever the result of a program that reads a relation might, or "" if there is none.
// The program's databases must be in a transaction, since SQLite notices other connections' commits only then.
func (conn *connection) signature(r relation, p *bytecode.Program) (string, error) {
	databases, err := conn.databases()
	if err != nil || p.Opaque || conn.readsDirty() {
		return "", err
	}
	signature := p.Text()
	for _, db := range databases {
		// EXPLAIN rounds and cuts a view's constants. A temporary view may be made of any other.
		if !r.plain && (db.name == r.schema || r.schema == "temp") {
			views, err := conn.query("SELECT sql FROM " + edgelist.Quote(db.name) + ".sqlite_master WHERE type = 'view'")
			if err != nil {
				return "", err
			}
			for _, view := range views {
				signature += view[0].Bytes + "\x00"
			}
		}
		if slices.Contains(p.Databases, db.number) {
			version := conn.dataVersion(db)
			if version == "" {
				return "", nil
			}
			signature += version
		}
	}
	return signature, nil
}

// dataVersion returns a text that changes with a database's content, or "" if there is none.
func (conn *connection) dataVersion(db database) string {
	api, schema := conn.c.api, cText(db.name)
	var number C.uint
	// A rollback leaves no trace.
	if conn.replaceable(db.name) || conn.writing(db.name) ||
		C.sq_file_control(api, conn.c.db, schema, C.SQ_FILE_DATA_VERSION, unsafe.Pointer(&number)) != C.SQ_OK {
		return ""
	}
	version := fmt.Sprintln(db, number)
	if db.number <= bytecode.Temp {
		return version
	}
	// The number starts anew when a file is attached again.
	for _, suffix := range []string{"", "-wal"} {
		info, err := os.Stat(db.file + suffix)
		if err == nil && time.Since(info.ModTime()) > settledFile {
			version += fmt.Sprintln(info.Size(), info.ModTime().UnixNano())
		} else if err == nil || suffix == "" {
			return ""
		}
	}
	return version
}

// replaceable reports whether a database is of the kind that sqlite3_deserialize makes, and replaces without a trace.
func (conn *connection) replaceable(schema string) bool {
	var vfs *C.char
	C.sq_file_control(conn.c.api, conn.c.db, cText(schema), C.SQ_FILE_VFS_NAME, unsafe.Pointer(&vfs))
	defer C.sq_free(conn.c.api, unsafe.Pointer(vfs))
	return strings.HasPrefix(C.GoString(vfs), "memdb")
}
