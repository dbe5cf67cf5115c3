package testgraphs

import (
	"compress/gzip"
	"encoding/csv"
	"os"
	"path/filepath"
	"runtime"
	"strconv"
	"testing"

	"github.com/sqlspanner/sqlspanner/internal/graph"
)

// Real loads a real graph from the folder that SQLSPANNER_GRAPHS names, by default ../shared/graphs
// beside the checkout. It skips the test if the file is absent.
func Real(t testing.TB, name string, weighted bool) *graph.Graph {
	t.Helper()
	folder := os.Getenv("SQLSPANNER_GRAPHS")
	if folder == "" {
		_, source, _, _ := runtime.Caller(0)
		folder = filepath.Join(filepath.Dir(source), "..", "..", "..", "..", "shared", "graphs")
	}
	file, err := os.Open(filepath.Join(folder, name+".csv.gz"))
	if err != nil {
		t.Skipf("the real graphs are absent; set SQLSPANNER_GRAPHS to their folder: %v", err)
	}
	defer file.Close()
	text, err := gzip.NewReader(file)
	if err != nil {
		t.Fatal(err)
	}
	rows, err := csv.NewReader(text).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	b := graph.Builder{Weighted: weighted}
	for _, row := range rows[1:] {
		var weight float64
		if weighted {
			if weight, err = strconv.ParseFloat(row[2], 64); err != nil {
				t.Fatal(err)
			}
		}
		b.Add([]graph.ID{graph.TextID(row[0]), graph.TextID(row[1])}, []float64{weight})
	}
	return build(&b)
}
