package adjacency

import (
	"bytes"
	"cmp"
	"context"
	"encoding/binary"
	"errors"
	"math"

	"github.com/sqlspanner/sqlspanner/internal/graph"
	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/edgelist"
	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/extsort"
	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/packed"
)

// Maker makes a table from edges, in two sorts that need not fit in memory. The first brings each vertex's
// neighbours together, which shows its degree and their positions. The second takes those to the neighbours' rows.
//
// A record of either is the key of a vertex, a side, the key of a neighbour, and what is known about that.
// A Maker serves one goroutine; parallel scans have one each, and Merge them.
type Maker struct {
	graph   Graph
	columns edgelist.Columns
	room    extsort.Room
	arcs    *extsort.Sorter
	record  []byte
	err     error
}

// In place of a side, untidy says that the neighbour is a vertex whose ID looks like this one.
const untidy = 2

// NewMaker returns one of so many makers that share a room.
func NewMaker(c edgelist.Columns, room extsort.Room, makers int) *Maker {
	m := &Maker{graph: Graph{Format: format, Directed: c.Directed, Src: c.Names[c.Src], Dst: c.Names[c.Dst]}, columns: c, room: room}
	if c.Weighted {
		m.graph.Weight, m.graph.Similarity = c.Names[c.Weight], c.Similarity
	}
	// Two sorts, or a sort and the result, are held at a time.
	m.room.Bytes = max(room.Bytes/2, 1<<20)
	m.arcs = extsort.New(extsort.Room{Bytes: max(m.room.Bytes/makers, 256<<10), Folder: room.Folder})
	return m
}

// Add adds the rows (ends[2i], ends[2i+1]).
func (m *Maker) Add(ends []graph.ID, weights []float64) error {
	for i, u := range ends {
		if u == ends[i^1] {
			continue
		}
		m.record = appendKey(append(appendKey(m.record[:0], u), byte(i%2%m.graph.sides())), ends[i^1])
		if m.graph.Weight != "" {
			// The shortest of an edge's rows sorts first.
			m.record = binary.BigEndian.AppendUint64(m.record, math.Float64bits(weights[i/2]))
		}
		if err := m.arcs.Add(m.record); err != nil {
			return err
		}
	}
	return nil
}

// Merge moves other's rows to m.
func (m *Maker) Merge(other *Maker) { m.err = cmp.Or(m.err, other.err, m.arcs.Merge(other.arcs)) }

// Close frees the rows.
func (m *Maker) Close() { m.arcs.Close() }

// Make returns the table, and closes the maker.
func (m *Maker) Make(ctx context.Context) (*Made, error) {
	defer m.Close()
	entries := extsort.New(m.room)
	defer entries.Close()
	if m.err != nil {
		return nil, m.err
	}
	if err := m.turnRound(ctx, entries); err != nil {
		return nil, err
	}
	if m.graph.Vertices >= math.MaxInt32 {
		return nil, errors.New("the graph has 2³¹ vertices or more, which no function can read")
	}
	m.graph.seal()
	made := newMade(&m.graph, m.room)
	err := m.writeRows(ctx, entries, made)
	if err == nil {
		made.data, err = made.spool.Finish()
	}
	if err != nil {
		made.Close()
		return nil, err
	}
	return made, nil
}

// eachVertex calls visit on each record, without its vertex, and then end on the key of that.
func eachVertex(ctx context.Context, s *extsort.Sorter, visit func(side int, neighbor, rest []byte), end func(key []byte) error) error {
	var current []byte
	err := s.Each(ctx, func(record []byte) error {
		key, rest := cutKey(record)
		if !bytes.Equal(key, current) {
			if current != nil {
				if err := end(current); err != nil {
					return err
				}
			}
			current = append(current[:0], key...)
		}
		neighbor, known := cutKey(rest[1:])
		visit(int(rest[0]), neighbor, known)
		return nil
	})
	if err != nil || current == nil {
		return err
	}
	return end(current)
}

// turnRound gives every neighbour of a vertex an entry about it, and counts the graph.
func (m *Maker) turnRound(ctx context.Context, entries *extsort.Sorter) error {
	g := &m.graph
	var lists [2][]byte
	var degrees, lastAt [2]int
	visit := func(side int, neighbor, weight []byte) {
		if degrees[side] == 0 || !bytes.HasPrefix(lists[side][lastAt[side]:], neighbor) {
			degrees[side], lastAt[side] = degrees[side]+1, len(lists[side])
			lists[side] = append(append(lists[side], neighbor...), weight...)
		}
	}
	var record packed.Writer
	return eachVertex(ctx, m.arcs, visit, func(key []byte) error {
		u := idOf(key)
		g.Vertices++
		for side, rest := range lists {
			for position := range degrees[side] {
				var neighbor []byte
				neighbor, rest = cutKey(rest)
				record.Bytes = append(append(append(record.Bytes[:0], neighbor...), byte(g.opposite(side))), key...)
				for _, degree := range degrees[:g.sides()] {
					record.Number(degree)
				}
				record.Number(position)
				weight := 0.0
				if g.Weight != "" {
					weight, rest = math.Float64frombits(binary.BigEndian.Uint64(rest)), rest[8:]
					record.Float(weight)
				}
				if v := idOf(neighbor); g.leads(side, &u, &v) {
					g.Edges, g.Digest = g.Edges+1, g.Digest+hashOf(&u, &v, weight)
				}
				if err := entries.Add(record.Bytes); err != nil {
					return err
				}
			}
		}
		lists, degrees = [2][]byte{lists[0][:0], lists[1][:0]}, [2]int{}
		if m.columns.ExactIDs {
			return nil
		}
		err := m.columns.CheckID(u)
		if plain := edgelist.Plain(u); plain != u && err == nil {
			return entries.Add(append(append(appendKey(record.Bytes[:0], plain), untidy), key...))
		}
		return err
	})
}

func (m *Maker) writeRows(ctx context.Context, entries *extsort.Sorter, made *Made) error {
	g := &m.graph
	var row rowWriter
	var lookalikes []graph.ID
	visit := func(side int, neighbor, known []byte) {
		e, r := entry{id: idOf(neighbor)}, packed.Reader{Rest: packed.Text(known)}
		if side == untidy {
			lookalikes = append(lookalikes, e.id.Clone())
			return
		}
		for i := range g.sides() {
			e.degrees[i] = r.Number(math.MaxInt)
		}
		if e.position = r.Number(math.MaxInt); g.Weight != "" {
			e.weight = r.Float()
		}
		row.add(g, side, &e)
	}
	return eachVertex(ctx, entries, visit, func(key []byte) error {
		id, isVertex := idOf(key), row.degrees != [2]int{}
		if isVertex && len(lookalikes) > 0 {
			return edgelist.Clash(id, lookalikes[0])
		} else if len(lookalikes) > 1 {
			return edgelist.Clash(lookalikes[0], lookalikes[1])
		} else if lookalikes = nil; !isVertex {
			return nil
		}
		return made.add(id, &row)
	})
}
