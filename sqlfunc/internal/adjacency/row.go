package adjacency

import (
	"encoding/binary"
	"hash/crc32"
	"math"
	"unsafe"

	"github.com/sqlspanner/sqlspanner/internal/graph"
	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/packed"
)

// A list is cut into tiers, each in a blob of its own, so that its start can be read without the rest.
var tierEnds = [...]int{short, 4096, long, 262144, math.MaxInt}

// TierNames are the blobs' fields in the column of neighbours.
var TierNames = [len(tierEnds)]string{"first", "second", "third", "fourth", "rest"}

// These two lengths let any neighbour be found without reading more than long entries.
const (
	// Whoever is in a list that is longer than short has its own position in it.
	short = 512
	// Where two lists longer than long name each other beyond that, the first tier says so too.
	long = 32768
)

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

func tierOf(index int) (tier int) {
	for index >= tierEnds[tier] {
		tier++
	}
	return tier
}

// entry is a neighbour in a list.
type entry struct {
	id      graph.ID
	degrees [2]int
	// position is that of the list's vertex in the neighbour's own list, if that is longer than short.
	position int
	weight   float64
}

func (g *Graph) writeEntry(w *packed.Writer, side int, e *entry) {
	w.ID(e.id)
	for _, degree := range e.degrees[:g.sides()] {
		w.Number(degree)
	}
	if e.degrees[g.opposite(side)] > short {
		w.Number(e.position)
	}
	if g.Weight != "" {
		w.Float(e.weight)
	}
}

func (g *Graph) readEntry(r *packed.Reader, side int, e *entry) {
	e.id = r.ID()
	for i := range g.sides() {
		e.degrees[i] = r.Number(g.Vertices - 1)
	}
	if back := e.degrees[g.opposite(side)]; back > short {
		e.position = r.Number(back - 1)
	} else if back == 0 {
		r.Broken = true
	}
	if g.Weight != "" {
		e.weight = r.Float()
		r.Broken = r.Broken || !(e.weight <= math.MaxFloat64) || math.Signbit(e.weight)
	}
}

// sealOf ties a tier's content to its graph, its vertex and its number.
func (g *Graph) sealOf(id graph.ID, tier int, content []byte) uint32 {
	key := id.Key()
	return crc32.Update(g.checksum^uint32(key)^uint32(key>>32)^uint32(tier)<<29, castagnoli, content)
}

// rowWriter encodes one row after another.
type rowWriter struct {
	degrees  [2]int
	sections [len(tierEnds)][2]packed.Writer
	far      [2]packed.Writer
	blob     packed.Writer
}

// add appends an entry to a side's list. They must come in ID order.
func (w *rowWriter) add(g *Graph, side int, e *entry) {
	index := w.degrees[side]
	w.degrees[side]++
	g.writeEntry(&w.sections[tierOf(index)][side], side, e)
	if index >= long && e.degrees[g.opposite(side)] > long {
		g.writeEntry(&w.far[side], side, e)
		w.far[side].Number(index)
	}
}

// finish calls visit on the blob of each tier that the row has, and empties the writer.
func (w *rowWriter) finish(g *Graph, id graph.ID, visit func(blob []byte)) {
	for tier := range tierOf(max(w.degrees[0], w.degrees[1], 1)-1) + 1 {
		if w.blob.Reset(); tier == 0 {
			w.blob.ID(id)
			for side := range g.sides() {
				w.blob.Number(w.degrees[side])
				w.blob.Text(packed.Text(w.far[side].Bytes))
				w.far[side].Reset()
			}
		}
		for side := range g.sides() {
			w.blob.Text(packed.Text(w.sections[tier][side].Bytes))
			w.sections[tier][side].Reset()
		}
		w.blob.Bytes = binary.LittleEndian.AppendUint32(w.blob.Bytes, g.sealOf(id, tier, w.blob.Bytes))
		visit(w.blob.Bytes)
	}
	w.degrees = [2]int{}
}

// Stored is a row as a table has it. Its text may be the host's memory.
type Stored struct {
	// IsVertex reports whether the row's first column names that vertex.
	IsVertex func(graph.ID) bool
	Graph    string
	// Tiers are the first few blobs, or all. One that is NULL is empty.
	Tiers []string
}

// row is a vertex with the first few tiers of its lists, not yet decoded.
type row struct {
	id       graph.ID
	degrees  [2]int
	far      [2]string
	tiers    int
	sections [len(tierEnds)][2]string
}

// CheckRow fails if a row is not one of the graph's.
func (g *Graph) CheckRow(stored *Stored) error { return g.parse(stored, &row{}) }

// parse checks a row as far as that takes no decoding of its lists.
func (g *Graph) parse(stored *Stored, into *row) error {
	if stored.Graph != g.text {
		return Malformed("its rows are of different graphs")
	}
	*into = row{tiers: len(stored.Tiers)}
	for tier, blob := range stored.Tiers {
		if tier > 0 && max(into.degrees[0], into.degrees[1]) <= tierEnds[tier-1] && blob == "" {
			continue
		} else if len(blob) < 4 {
			return Malformed("a row lacks some of its neighbours")
		}
		bytes, end := unsafe.Slice(unsafe.StringData(blob), len(blob)), len(blob)-4
		r := packed.Reader{Rest: blob[:end]}
		if tier == 0 {
			into.id = r.ID()
			for side := range g.sides() {
				into.degrees[side], into.far[side] = r.Number(g.Vertices-1), r.Text()
			}
		}
		for side := range g.sides() {
			into.sections[tier][side] = r.Text()
		}
		if r.Broken || r.Rest != "" || binary.LittleEndian.Uint32(bytes[end:]) != g.sealOf(into.id, tier, bytes[:end]) {
			return Malformed("the neighbours in a row fail their checksum")
		}
	}
	if !stored.IsVertex(into.id) {
		return Malformed("the neighbours of %v are in the row of another vertex", into.id)
	}
	return nil
}

// cursor goes through one of a row's lists.
type cursor struct {
	entry
	count  int // of the entries that it has read
	tier   int // the next one
	reader packed.Reader
}

// next reads an entry, which must be in the row's tiers.
func (c *cursor) next(g *Graph, r *row, side int) error {
	if c.count > 0 && c.count < tierEnds[c.tier-1] {
		g.readEntry(&c.reader, side, &c.entry)
	} else {
		last := c.id
		c.reader = packed.Reader{Rest: r.sections[c.tier][side], Broken: c.reader.Rest != ""}
		g.readEntry(&c.reader, side, &c.entry)
		c.reader.Broken = c.reader.Broken || c.tier > 0 && c.id.Compare(last) <= 0
		c.tier++
	}
	if c.count++; c.reader.Broken || c.id == r.id || c.count == r.degrees[side] && c.reader.Rest != "" {
		return Malformed("the neighbours of %v are unsorted, or not as many as its degree", r.id)
	}
	return nil
}
