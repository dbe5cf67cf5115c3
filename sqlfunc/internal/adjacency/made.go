package adjacency

import (
	"io"
	"math"

	"github.com/sqlspanner/sqlspanner/internal/graph"
	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/extsort"
	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/packed"
)

// Made is a table that the host has yet to take. It comes in parts, in ID order, which any number of goroutines may read.
type Made struct {
	Graph *Graph

	spool  extsort.Spool
	data   io.ReaderAt
	starts []int64 // of the parts
	row    packed.Writer
}

// partBytes is small, since the host asks for thousands of parts at once.
const partBytes = 2 << 10

func newMade(g *Graph, room extsort.Room) *Made {
	return &Made{Graph: g, spool: extsort.Spool{Room: room}}
}

func (m *Made) add(id graph.ID, row *rowWriter) error {
	if last := len(m.starts) - 1; last < 0 || m.spool.Size()-m.starts[last] >= partBytes {
		m.starts = append(m.starts, m.spool.Size())
	}
	m.row.Reset()
	m.row.ID(id)
	m.row.Number(row.degrees[0])
	row.finish(m.Graph, id, func(blob []byte) { m.row.Text(packed.Text(blob)) })
	m.row.Text("")
	_, err := m.spool.Write(m.row.Bytes)
	return err
}

// Parts returns how many there are.
func (m *Made) Parts() int { return len(m.starts) }

// NewRow is a row of a Made table. A tier that it does not need is empty.
type NewRow struct {
	Vertex graph.ID
	Degree int
	Tiers  [len(tierEnds)]string
}

// AppendPart appends the rows of a part.
func (m *Made) AppendPart(rows []NewRow, part int) ([]NewRow, error) {
	end := m.spool.Size()
	if part+1 < len(m.starts) {
		end = m.starts[part+1]
	}
	data := make([]byte, end-m.starts[part])
	if _, err := m.data.ReadAt(data, m.starts[part]); err != nil {
		return rows, err
	}
	for r := (packed.Reader{Rest: packed.Text(data)}); r.Rest != ""; {
		row := NewRow{Vertex: r.ID(), Degree: r.Number(math.MaxInt)}
		for tier, blob := 0, r.Text(); blob != ""; tier, blob = tier+1, r.Text() {
			row.Tiers[tier] = blob
		}
		rows = append(rows, row)
	}
	return rows, nil
}

// Close frees the rows.
func (m *Made) Close() { m.spool.Close() }
