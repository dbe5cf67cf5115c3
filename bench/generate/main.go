// Command generate writes a benchmark graph to standard output: all sources, then all targets, as
// little-endian 64-bit integers, and then all weights as doubles. Only nearest has lengths of its
// own; the other shapes get weights that are uniform between 1 and 100.
//
//	generate communities|dense|grid|nearest EDGES
package main

import (
	"bufio"
	"encoding/binary"
	"io"
	"log"
	"math"
	"os"
	"slices"
	"strconv"

	"github.com/sqlspanner/sqlspanner/internal/testsupport/testgraphs"
)

func main() {
	const seed = 1
	shapes := map[string]func(m int) testgraphs.Edges{
		"communities": func(m int) testgraphs.Edges { return testgraphs.Communities(m, seed) },
		"dense":       func(m int) testgraphs.Edges { return testgraphs.Random(int(math.Sqrt(float64(4*m))), 0.5, seed) },
		"grid":        func(m int) testgraphs.Edges { return testgraphs.Grid(int(math.Sqrt(float64(m / 2)))) },
		"nearest":     func(m int) testgraphs.Edges { return testgraphs.Nearest(m, seed) },
	}
	if len(os.Args) != 3 || shapes[os.Args[1]] == nil {
		log.Fatal("usage: generate communities|dense|grid|nearest EDGES")
	}
	m, err := strconv.Atoi(os.Args[2])
	if err != nil {
		log.Fatal(err)
	}
	edges, out := shapes[os.Args[1]](m), bufio.NewWriter(os.Stdout)
	if r := testgraphs.Rand(seed); edges.Weights == nil {
		edges = edges.Weigh(func(_, _ int64) float64 { return 1 + 99*r.Float64() })
	}
	write(out, edges.Src)
	write(out, edges.Dst)
	write(out, edges.Weights)
	if err := out.Flush(); err != nil {
		log.Fatal(err)
	}
}

func write[T int64 | float64](out io.Writer, column []T) {
	for part := range slices.Chunk(column, 1<<16) {
		if err := binary.Write(out, binary.LittleEndian, part); err != nil {
			log.Fatal(err)
		}
	}
}
