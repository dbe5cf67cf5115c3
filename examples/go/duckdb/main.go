// Command duckdb finds a 3-spanner of a clique on an embedded DuckDB.
package main

import (
	"database/sql"
	"fmt"
	"log"

	"github.com/duckdb/duckdb-go/v2"

	spanner "github.com/sqlspanner/sqlspanner/sqlfunc/duckdb"
)

func main() {
	connector, err := duckdb.NewConnector("", spanner.Register)
	if err != nil {
		log.Fatal(err)
	}
	db := sql.OpenDB(connector)
	defer db.Close()
	if _, err := db.Exec("CREATE TABLE edges AS FROM range(100) a(src), range(100) b(dst) WHERE src < dst"); err != nil {
		log.Fatal(err)
	}
	var before, after int
	err = db.QueryRow("SELECT count(*), count(*) FILTER (in_spanner3(src, dst, 42)) FROM edges").Scan(&before, &after)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(before, "edges before,", after, "after")
}
