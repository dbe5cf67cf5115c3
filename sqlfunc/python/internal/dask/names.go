package dask

import (
	"cmp"
	"errors"
	"iter"
	"math"

	"github.com/sqlspanner/sqlspanner/internal/graph"
	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/edgelist"
	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/packed"
	"github.com/sqlspanner/sqlspanner/sqlfunc/python/internal/call"
)

// tally begins a message of names, and says what its rows were.
type tally struct {
	whole   int    // how many have two endpoints
	skipped string // the endpoints of one that has not
}

func (t *tally) add(other tally) {
	t.whole, t.skipped = t.whole+other.whole, cmp.Or(t.skipped, other.skipped)
}

func (t tally) writer() (w packed.Writer) {
	w.Number(t.whole)
	w.Text(t.skipped)
	return w
}

// check fails if the rows of a whole table all lack an endpoint.
func (t tally) check(c *edgelist.Columns) error {
	if t.whole == 0 && t.skipped != "" {
		return c.NoEdges(t.skipped)
	}
	return nil
}

// nameCursor goes through a message of names.
type nameCursor struct {
	tally
	reader packed.Reader
	id     graph.ID
	count  int
}

func cursorOn(message []byte) *nameCursor {
	c := &nameCursor{reader: packed.Reader{Rest: packed.Text(message)}}
	c.tally = tally{c.reader.Number(math.MaxInt), c.reader.Text()}
	return c
}

func (s step) tallyOfAll() (all tally) {
	for _, message := range s.In["names"] {
		all.add(cursorOn(message).tally)
	}
	return all
}

func idsIn(names []byte) iter.Seq[graph.ID] {
	return func(yield func(graph.ID) bool) {
		for c := cursorOn(names); c.next() && yield(c.id); {
		}
	}
}

func (c *nameCursor) next() bool {
	if c.reader.Rest == "" {
		return false
	}
	c.id, c.count = c.reader.ID(), c.reader.Number(math.MaxInt)
	return true
}

// merge gives the names of a few shares together.
func (s step) merge() error {
	var open []*nameCursor
	for _, message := range s.In["names"] {
		if c := cursorOn(message); c.next() {
			open = append(open, c)
		}
	}
	merged := s.tallyOfAll().writer()
	for len(open) > 0 {
		least, count, left := open[0].id, 0, 0
		for _, c := range open[1:] {
			if c.id.Compare(least) < 0 {
				least = c.id
			}
		}
		for _, c := range open {
			if c.id == least {
				if count += c.count; !c.next() {
					continue
				}
			}
			open[left], left = c, left+1
		}
		open = open[:left]
		merged.ID(least)
		merged.Number(count)
	}
	s.Emit(merged.Bytes)
	return nil
}

// divide numbers the vertices by their order among all names, and cuts them into parts with about as many edges. It gives:
//   - bounds: the first vertex of each part, and the number of vertices
//   - keys: each vertex's
//   - size: the number of edges, in which one counts again for each further share that has it
func (s step) divide() error {
	names := s.In["names"][0]
	var keys []uint64
	for id := range idsIn(names) {
		keys = append(keys, id.Key())
	}
	withEdges := func(yield func(graph.ID) bool) {
		for c := cursorOn(names); c.next() && (c.count == 0 || yield(c.id)); {
		}
	}
	if err := cmp.Or(s.tallyOfAll().check(&s.Edges), s.Edges.CheckIDs(withEdges, len(keys))); err != nil {
		return err
	}
	if len(keys) >= math.MaxInt32 {
		return errors.New("the graph has 2³¹ vertices or more, which is too many to number")
	}
	bounds, total := evenBounds(names, s.Count)
	s.Emit(call.BytesOf(bounds))
	s.Emit(call.BytesOf(keys))
	s.Emit(call.BytesOf([]int64{int64(total / 2)}))
	return nil
}

// evenBounds cuts some names into so many parts, whose counts add up to about as much. It also returns the sum of all.
func evenBounds(names []byte, parts int) (bounds []graph.Vertex, total int) {
	for c := cursorOn(names); c.next(); {
		total += c.count
	}
	bounds, at, sum := make([]graph.Vertex, 1, parts+1), graph.Vertex(0), 0
	for c := cursorOn(names); c.next(); at, sum = at+1, sum+c.count {
		for len(bounds) < parts && sum+c.count/2 >= (total/parts+1)*len(bounds) {
			bounds = append(bounds, at)
		}
	}
	for len(bounds) <= parts {
		bounds = append(bounds, at)
	}
	return bounds, total
}

// home is a name's number among all, and its part.
type home struct {
	number graph.Vertex
	part   uint16
}

// homesOf returns those of a share's names, for a step that has all names and the bounds.
func (s step) homesOf(names []byte) (homes []home, err error) {
	bounds, all, at := call.One[graph.Vertex](s.Call, "bounds"), cursorOn(s.In["all"][0]), home{number: -1}
	homes = make([]home, 0, min(len(names)/2, int(bounds[len(bounds)-1])))
	for own := cursorOn(names); own.next(); homes = append(homes, at) {
		for found := false; !found; found = all.id == own.id {
			if at.number++; !all.next() {
				return nil, errors.New("the rows have changed during the job")
			}
		}
		for at.number >= bounds[at.part+1] {
			at.part++
		}
	}
	return homes, nil
}
