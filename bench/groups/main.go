// Command groups builds the spanner of each group of some rows with the package lca alone, and prints how many there are.
// The input has the columns src, dst and weight one after the other, at 8 bytes a value.
package main

import (
	"context"
	"fmt"
	"io"
	"log"
	"os"
	"runtime"
	"strconv"
	"sync/atomic"

	"unsafe"

	"github.com/sqlspanner/sqlspanner/internal/helpers/parallel"
	"github.com/sqlspanner/sqlspanner/lca"
	"github.com/sqlspanner/sqlspanner/oracle"
)

func main() {
	if len(os.Args) != 3 {
		log.Fatal("usage: groups METHOD ROWS_IN_A_GROUP")
	}
	size, err := strconv.Atoi(os.Args[2])
	if err != nil {
		log.Fatal(err)
	}
	input, err := io.ReadAll(os.Stdin)
	if err != nil {
		log.Fatal(err)
	}
	rows, ctx := len(input)/24, context.Background()
	ends, weights := unsafe.Slice((*int64)(unsafe.Pointer(&input[0])), 2*rows), unsafe.Slice((*float64)(unsafe.Pointer(&input[16*rows])), rows)
	params := lca.Params{Method: lca.Method(os.Args[1]), Stretch: 1.5, Weighted: true}
	var built atomic.Int64
	err = parallel.Range(ctx, runtime.GOMAXPROCS(0), rows, size, func(_, from, to int) {
		builder := oracle.Builder{Weighted: true}
		builder.AddInts(ends[from:to], ends[rows+from:rows+to], weights[from:to])
		g, err := builder.Build(ctx, 1, 1<<40)
		parallel.AbortOn(err)
		_, err = lca.Whole(ctx, g, params, 1)
		parallel.AbortOn(err)
		built.Add(1)
	})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(built.Load())
}
