// Package sqlfunc has the SQL functions in its subpackages. A program calls Register in sqlite or in duckdb, and then writes SQL.
package sqlfunc
