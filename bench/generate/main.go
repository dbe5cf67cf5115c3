// Command generate writes a benchmark graph to standard output: all sources, then all targets, as
// little-endian 64-bit integers, and then all weights as doubles. Only nearest has lengths of its
// own; the other shapes get weights that are uniform between 1 and 100.
//
//	generate communities|dense|grid|nearest EDGES
//
// With LENGTHS, it writes one of testgraphs.Families or DAGs. Without arguments, it lists the former and the kinds of lengths.
//
//	generate FAMILY EDGES LENGTHS
//
// It also writes all the first coordinates of one of testgraphs.Layouts, as doubles, then the second and then the third.
//
//	generate points COUNT LAYOUT
package main

import (
	"bufio"
	"encoding/binary"
	"fmt"
	"io"
	"log"
	"maps"
	"math"
	"os"
	"slices"
	"strconv"
	"strings"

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
	switch {
	case len(os.Args) == 1:
		for _, names := range [][]string{slices.Sorted(maps.Keys(testgraphs.Families)), slices.Sorted(maps.Keys(testgraphs.Lengths))} {
			fmt.Println(strings.Join(names, " "))
		}
		return
	case len(os.Args) == 4 && os.Args[1] == "points":
		writePoints(os.Args[3], os.Args[2])
		return
	case len(os.Args) == 4 && (testgraphs.Families[os.Args[1]] != nil || testgraphs.DAGs[os.Args[1]] != nil):
		shapes[os.Args[1]] = func(m int) testgraphs.Edges { return testgraphs.Shape(os.Args[1], os.Args[3], false, m, seed) }
	case len(os.Args) != 3 || shapes[os.Args[1]] == nil:
		log.Fatal("usage: generate communities|dense|grid|nearest EDGES, or generate FAMILY EDGES LENGTHS")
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

func writePoints(layout, count string) {
	n, err := strconv.Atoi(count)
	if err != nil || testgraphs.Layouts[layout].At == nil {
		log.Fatal("usage: generate points COUNT LAYOUT")
	}
	columns, r := make([]float64, 3*n), testgraphs.Rand(1001)
	for i := range n {
		for axis, x := range testgraphs.Layouts[layout].At(i, n, r) {
			columns[axis*n+i] = x
		}
	}
	write(os.Stdout, columns)
}

func write[T int64 | float64](out io.Writer, column []T) {
	for part := range slices.Chunk(column, 1<<16) {
		if err := binary.Write(out, binary.LittleEndian, part); err != nil {
			log.Fatal(err)
		}
	}
}
