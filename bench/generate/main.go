// Command generate writes a benchmark graph to standard output: all sources, then all targets, as
// little-endian 64-bit integers.
//
//	generate communities|dense|grid EDGES
package main

import (
	"bufio"
	"encoding/binary"
	"log"
	"math"
	"os"
	"slices"
	"strconv"

	"github.com/sqlspanner/sqlspanner/internal/testgraphs"
)

func main() {
	const seed = 1
	shapes := map[string]func(m int) testgraphs.Edges{
		"communities": func(m int) testgraphs.Edges { return testgraphs.Communities(m, seed) },
		"dense":       func(m int) testgraphs.Edges { return testgraphs.Random(int(math.Sqrt(float64(4*m))), 0.5, seed) },
		"grid":        func(m int) testgraphs.Edges { return testgraphs.Grid(int(math.Sqrt(float64(m / 2)))) },
	}
	if len(os.Args) != 3 || shapes[os.Args[1]] == nil {
		log.Fatal("usage: generate communities|dense|grid EDGES")
	}
	m, err := strconv.Atoi(os.Args[2])
	if err != nil {
		log.Fatal(err)
	}
	edges, out := shapes[os.Args[1]](m), bufio.NewWriter(os.Stdout)
	for _, column := range [][]int64{edges.Src, edges.Dst} {
		for part := range slices.Chunk(column, 1<<16) {
			if err := binary.Write(out, binary.LittleEndian, part); err != nil {
				log.Fatal(err)
			}
		}
	}
	if err := out.Flush(); err != nil {
		log.Fatal(err)
	}
}
