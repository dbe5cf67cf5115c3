// Command sqlite runs a SQL script on an embedded SQLite that has the sqlspanner functions, and prints the results.
package main

import (
	"cmp"
	"database/sql"
	"encoding/csv"
	"fmt"
	"io"
	"log"
	"os"
	"regexp"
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
	statement := ""
	for line := range strings.Lines(string(script)) {
		if command := importCommand.FindStringSubmatch(line); command != nil {
			err = importCSV(db, command[1], command[2])
		} else if statement += line; strings.HasSuffix(strings.TrimSpace(line), ";") {
			err, statement = show(db, statement), ""
		}
		if err != nil {
			log.Fatal(err)
		}
	}
	if strings.TrimSpace(statement) != "" {
		if err := show(db, statement); err != nil {
			log.Fatal(err)
		}
	}
}

// importCommand is the one command of SQLite's shell that a script may have.
var importCommand = regexp.MustCompile(`^\.import --csv (\S+) (\w+)\s*$`)

func importCSV(db *sql.DB, path, table string) error {
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	defer file.Close()
	records, err := csv.NewReader(file).ReadAll()
	if err != nil || len(records) == 0 {
		return fmt.Errorf("%s must have a header, and as many fields in every line: %w", path, cmp.Or(err, io.EOF))
	}
	var columns []string
	for _, name := range records[0] {
		columns = append(columns, `"`+strings.ReplaceAll(name, `"`, `""`)+`" TEXT`)
	}
	_, err = db.Exec("CREATE TABLE " + table + " (" + strings.Join(columns, ", ") + ")")
	insert := "INSERT INTO " + table + " VALUES (?" + strings.Repeat(", ?", len(columns)-1) + ")"
	for i := 1; i < len(records) && err == nil; i++ {
		var values []any
		for _, field := range records[i] {
			values = append(values, field)
		}
		_, err = db.Exec(insert, values...)
	}
	return err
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
