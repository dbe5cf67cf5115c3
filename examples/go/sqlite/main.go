// Command sqlite runs a SQL script on an embedded SQLite that has the sqlspanner functions, and prints the results.
package main

import (
	"database/sql"
	"fmt"
	"log"
	"os"
	"strings"
	"text/tabwriter"

	"github.com/sqlspanner/sqlspanner/sqlfunc/sqlite"
)

func main() {
	if len(os.Args) != 2 {
		log.Fatal("usage: sqlite SCRIPT")
	}
	script, err := os.ReadFile(os.Args[1])
	if err != nil {
		log.Fatal(err)
	}
	if err := sqlite.Register(); err != nil {
		log.Fatal(err)
	}
	db, err := sql.Open("sqlite3", ":memory:")
	if err != nil {
		log.Fatal(err)
	}
	defer db.Close()
	db.SetMaxOpenConns(1) // each connection would have its own in-memory database
	for statement := range strings.SplitSeq(strings.ReplaceAll(string(script), "\r\n", "\n"), ";\n") {
		if strings.TrimSpace(statement) == "" {
			continue
		}
		if err := show(db, statement); err != nil {
			log.Fatal(err)
		}
	}
}

func show(db *sql.DB, statement string) error {
	rows, err := db.Query(statement)
	if err != nil {
		return err
	}
	defer rows.Close()
	columns, err := rows.Columns()
	if err != nil {
		return err
	}
	table := tabwriter.NewWriter(os.Stdout, 0, 0, 2, ' ', 0)
	defer table.Flush()
	if len(columns) > 0 {
		fmt.Fprintln(table, strings.Join(columns, "\t"))
		defer fmt.Fprintln(table)
	}
	cells := make([]any, len(columns))
	for i := range cells {
		cells[i] = new(sql.NullString)
	}
	for rows.Next() {
		if err := rows.Scan(cells...); err != nil {
			return err
		}
		for i, cell := range cells {
			columns[i] = cell.(*sql.NullString).String
		}
		fmt.Fprintln(table, strings.Join(columns, "\t"))
	}
	return rows.Err()
}
