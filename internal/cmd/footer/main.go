// Command footer appends to a shared library the metadata that DuckDB wants at the end of an extension.
//
//	footer LIBRARY PLATFORM
package main

import (
	"log"
	"os"

	"github.com/sqlspanner/sqlspanner/internal/version"
)

func main() {
	if len(os.Args) != 3 {
		log.Fatal("usage: footer LIBRARY PLATFORM, where PLATFORM is such as linux_amd64")
	}
	library, err := os.ReadFile(os.Args[1])
	if err != nil {
		log.Fatal(err)
	}
	library = append(library, "\x00\x93\x04\x10duckdb_signature\x80\x04"...)
	for _, text := range []string{"", "", "", "C_STRUCT", "v" + version.Number, "v1.2.0", os.Args[2], "4"} {
		var field [32]byte
		copy(field[:], text)
		library = append(library, field[:]...)
	}
	var noSignature [256]byte
	if err := os.WriteFile(os.Args[1], append(library, noSignature[:]...), 0o755); err != nil {
		log.Fatal(err)
	}
}
