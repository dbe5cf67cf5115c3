package adjacency

import (
	"bytes"
	"context"
	"encoding/binary"
	"maps"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/sqlspanner/sqlspanner/internal/graph"
	"github.com/sqlspanner/sqlspanner/internal/testsupport/testgraphs"
	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/edgelist"
	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/extsort"
)

func TestKeysSortAsIDsDo(t *testing.T) {
	var ids []graph.ID
	for _, n := range []int64{math.MinInt64, -65537, -257, -256, -2, -1, 0, 1, 255, 256, 1 << 40, math.MaxInt64} {
		ids = append(ids, graph.IntID(n))
	}
	for _, kind := range []func(string) graph.ID{graph.TextID, graph.BlobID} {
		for _, text := range []string{"", "\x00", "\x00\x00", "\x00\x01", "\x01", "a", "a\x00", "a\x00b", "ab", "\xff"} {
			ids = append(ids, kind(text))
		}
	}
	for i, id := range ids {
		key, rest := cutKey(append(appendKey(nil, id), 0, 7))
		if idOf(key) != id || len(rest) != 2 || i > 0 && bytes.Compare(append(appendKey(nil, ids[i-1]), 255), key) >= 0 {
			t.Errorf("%v has the key %x", id, key)
		}
	}
}

// stored is a table in memory.
type stored struct {
	graph *Graph
	rows  map[graph.ID][]string
	// deepest is the most tiers that a look-up has asked for.
	deepest int
	lookups int
}

func storedOf(t testing.TB, e testgraphs.Edges) *stored {
	columns := edgelist.Columns{Names: []string{"a", "b", "w"}, Dst: 1, Weight: 2, Rules: edgelist.Rules{Weighted: e.Weights != nil, Directed: e.Directed}}
	m := NewMaker(columns, extsort.Room{Folder: t.TempDir()}, 1)
	var ends []graph.ID
	for i, u := range e.Src {
		ends = append(ends, graph.IntID(u), graph.IntID(e.Dst[i]))
	}
	if err := m.Add(ends, e.Weights); err != nil {
		t.Fatal(err)
	}
	made, err := m.Make(context.Background())
	if err != nil {
		t.Fatal(err)
	}
	defer made.Close()
	s := &stored{graph: made.Graph, rows: map[graph.ID][]string{}}
	for part := range made.Parts() {
		rows, err := made.AppendPart(nil, part)
		if err != nil {
			t.Fatal(err)
		}
		for _, row := range rows {
			s.rows[row.Vertex] = row.Tiers[:]
		}
	}
	return s
}

func (s *stored) row(id graph.ID, tiers int) *Stored {
	return &Stored{IsVertex: func(named graph.ID) bool { return named == id }, Graph: s.graph.text, Tiers: slices.Clone(s.rows[id][:tiers])}
}

func (s *stored) table() *Table { return s.tableWithin(1 << 30) }

func (s *stored) tableWithin(budget int64) *Table {
	return NewTable(s.graph, func(vertices []graph.ID, tiers int, visit func(*Stored) error) (err error) {
		if s.deepest, s.lookups = max(s.deepest, tiers), s.lookups+1; vertices == nil {
			vertices = slices.Collect(maps.Keys(s.rows))
		}
		for _, id := range vertices {
			if s.rows[id] != nil && err == nil {
				err = visit(s.row(id, tiers))
			}
		}
		return err
	}, s.graph.Weight != "", budget)
}

func (s *stored) scan() error {
	scan := Scan{Graph: s.graph}
	for id := range s.rows {
		if err := scan.Add(s.row(id, len(tierEnds)), func([]graph.ID, []float64) error { return nil }); err != nil {
			return err
		}
	}
	return scan.Complete()
}

// Hubs of every length of list, at both ends of the IDs, know each other and some leaves.
func TestAnyNeighbourIsFoundWithinThreeTiers(t *testing.T) {
	var e testgraphs.Edges
	var asked []int
	for i, degree := range []int{short - 20, short + 20, 5000, long + 900, long + 950, long + 1000} {
		hub := 100_000 + i
		if i%4 == 0 {
			hub = -hub
		}
		for leaf := range degree {
			e.Add(hub, leaf)
			e.Add(leaf, hub)
		}
		for _, other := range asked {
			if (i+other)%3 != 0 || i == 5 {
				e.Add(hub, other)
			}
		}
		asked = append(asked, hub)
	}
	e = e.Weigh(func(u, v int64) float64 { return float64((u*u + 3*v*v) % 11) })
	for _, e.Directed = range []bool{false, true} {
		g, s := e.Graph(), storedOf(t, e)
		for _, u := range append(asked, 0, short, long+10) {
			for _, v := range append(asked, 0, short, long+10) {
				table, a, b := s.table(), graph.IntID(int64(u)), graph.IntID(int64(v))
				weight, ok := table.Edge(table.Find(a), table.Find(b))
				wantWeight, wantOK := g.Edge(g.Find(a), g.Find(b))
				index, want := table.Adjacency(table.Find(a), table.Find(b)), g.Adjacency(g.Find(a), g.Find(b))
				if index != want || ok != wantOK || weight != wantWeight {
					t.Errorf("(%d, %d), directed %v: got %d %v %v, want %d %v %v", u, v, e.Directed, index, weight, ok, want, wantWeight, wantOK)
				}
			}
		}
		if err := s.scan(); err != nil || s.deepest > tierOf(long-1)+1 {
			t.Errorf("got %v, and a look-up of %d tiers", err, s.deepest)
		}
	}
}

func TestLookupsGiveWayToFetchingEveryRowIfThatFits(t *testing.T) {
	const n, steps = 20_000, 1000
	var path testgraphs.Edges
	for v := range n {
		path.Add(v, v+1)
	}
	for budget, most := range map[int64]int{1 << 30: 2 * leastLookups, 2 << 20: steps} {
		s := storedOf(t, path)
		table := s.tableWithin(budget)
		at := table.Find(graph.IntID(0))
		for range steps {
			at = slices.MaxFunc(table.Neighbors(at, 0, 2), table.Compare)
		}
		if table.ID(at) != graph.IntID(steps) || s.lookups > most || s.lookups < most/2 {
			t.Errorf("with %d bytes, the walk came to %v in %d look-ups", budget, table.ID(at), s.lookups)
		}
	}
}

// forge gives a vertex other neighbours, with the right checksum.
func (s *stored) forge(v int64, degree int, neighbors ...int64) {
	var w rowWriter
	for _, neighbor := range neighbors {
		w.add(s.graph, 0, &entry{id: graph.IntID(neighbor), degrees: [2]int{degree}})
	}
	w.finish(s.graph, graph.IntID(v), func(blob []byte) { s.rows[graph.IntID(v)][0] = string(blob) })
}

// walk reads every list through a table.
func (s *stored) walk() error {
	table := s.table()
	return graph.Catch(func() {
		for id := range s.rows {
			for _, v := range table.Neighbors(table.Find(id), 0, math.MaxInt) {
				table.Adjacency(v, table.Find(id))
			}
		}
	})
}

func ring(t testing.TB) *stored {
	var e testgraphs.Edges
	for v := range 6 {
		e.Add(v, (v+1)%6)
	}
	return storedOf(t, e)
}

func TestForgedListsAreErrors(t *testing.T) {
	for name, neighbors := range map[string][]int64{
		"unsorted": {3, 1}, "repeated": {1, 1}, "itself": {2, 3}, "one short": {1}, "a stranger": {1, 9}, "one-sided": {1, 4},
	} {
		s := ring(t)
		s.forge(2, 2, neighbors...)
		for _, err := range []error{s.scan(), s.walk()} {
			if err == nil || !strings.Contains(err.Error(), "malformed") {
				t.Errorf("%s: got %v", name, err)
			}
		}
	}
}

func FuzzRow(f *testing.F) {
	id, s := graph.IntID(2), ring(f)
	first := s.rows[id][0]
	f.Add([]byte(first[:len(first)-4]))
	f.Fuzz(func(t *testing.T, content []byte) {
		s.rows[id][0] = string(binary.LittleEndian.AppendUint32(slices.Clone(content), s.graph.sealOf(id, 0, content)))
		for _, err := range []error{s.scan(), s.walk()} {
			if err != nil && !strings.Contains(err.Error(), "malformed") {
				t.Error(err)
			}
		}
	})
}
