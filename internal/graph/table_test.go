package graph_test

import (
	"errors"
	"slices"
	"testing"

	"github.com/sqlspanner/sqlspanner/internal/graph"
	"github.com/sqlspanner/sqlspanner/internal/testsupport/testgraphs"
)

// listSource serves rows from a slice. The bindings' own sources are tested in the real engines.
type listSource struct {
	rows    []row
	queries int
	err     error
}

func (s *listSource) Rows(v graph.ID) (rows []graph.Row, err error) {
	s.queries++
	for _, r := range s.rows {
		if r.u == v {
			rows = append(rows, graph.Row{Neighbor: r.v, Weight: r.weight})
		}
		if r.v == v {
			rows = append(rows, graph.Row{Neighbor: r.u, Weight: r.weight})
		}
	}
	return rows, s.err
}

func (s *listSource) Order() (int, error) { return len(modelOf(s.rows)), nil }

type indexedSource struct {
	*listSource
	model model
}

func (s indexedSource) Degree(v graph.ID) (int, error) { return len(s.model[v]), nil }

func (s indexedSource) FirstRows(v graph.ID, count int) ([]graph.Row, error) {
	rows, err := s.Rows(v)
	first := sorted(s.model[v])[:count]
	return slices.DeleteFunc(rows, func(r graph.Row) bool { return !slices.Contains(first, r.Neighbor) }), err
}

func (s indexedSource) Between(u, v graph.ID) ([]graph.Row, error) {
	rows, err := s.Rows(u)
	return slices.DeleteFunc(rows, func(r graph.Row) bool { return r.Neighbor != v }), err
}

type batchSource struct {
	*listSource
	batches int
}

func (s *batchSource) RowsOfAll(vertices []graph.ID, _ int) (all [][]graph.Row, err error) {
	s.batches++
	for _, v := range vertices {
		rows, _ := s.Rows(v)
		all = append(all, rows)
	}
	return all, nil
}

func TestTableAnswersLikeTheGraph(t *testing.T) {
	for _, id := range idKinds {
		plain := &listSource{rows: randomRows(testgraphs.Rand(1), id, 60, 700)}
		m := modelOf(plain.rows)
		for _, source := range []graph.Source{plain, indexedSource{plain, m}} {
			table := graph.NewTable(source, true, 1)
			requireModel(t, table, m)
			if !table.Full() {
				t.Error("the table is not full")
			}
			table.Forget()
			requireModel(t, table, m)
		}
	}
}

func TestPrefetchFetchesAFrontierAtATime(t *testing.T) {
	source := &batchSource{listSource: &listSource{rows: randomRows(testgraphs.Rand(1), idKinds["dense"], 400, 1200)}}
	table := graph.NewTable(source, false, 1<<20)
	query := func() {
		for _, v := range table.Neighbors(table.Find(graph.IntID(5)), 0, 99) {
			for _, w := range table.Neighbors(v, 0, 99) {
				table.Degree(w)
			}
		}
	}
	if err := table.Prefetch(query); err != nil || source.batches != 3 {
		t.Fatalf("%d batches, and the error %v", source.batches, err)
	}
	before := source.queries
	if query(); source.queries != before {
		t.Error("the prefetch left something out")
	}
}

func TestTableCountsProbesAndPassesFailuresOn(t *testing.T) {
	source := &listSource{rows: randomRows(testgraphs.Rand(1), idKinds["dense"], 30, 200)}
	table := graph.NewTable(source, false, 1<<20)
	counter := &graph.Counter{Oracle: table}
	v := table.Find(graph.IntID(5))
	counter.Adjacency(v, counter.Neighbors(v, 0, min(counter.Degree(v), 2))[0])
	if want := (graph.Probes{Degree: 1, Neighbor: 2, Adjacency: 1}); counter.Probes != want {
		t.Errorf("counted %+v", counter.Probes)
	}
	source.err = errors.New("disk failure")
	if err := graph.Catch(func() { table.Degree(table.Find(graph.IntID(6))) }); err != source.err {
		t.Errorf("got %v", err)
	}
}
