package shares

import (
	"errors"
	"math"

	"github.com/sqlspanner/sqlspanner/oracle"
	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/edgelist"
	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/packed"
)

// nameCursor goes through a message of names.
type nameCursor struct {
	reader packed.Reader
	id     oracle.ID
	count  int
}

func cursorOn(message []byte) *nameCursor {
	return &nameCursor{reader: packed.Reader{Rest: packed.Text(message)}}
}

func (c *nameCursor) next() bool {
	if c.reader.Rest == "" {
		return false
	}
	c.id, c.count = c.reader.ID(), c.reader.Number(math.MaxInt)
	return true
}

// merge gives the names of a few shares together.
func (s *step) merge() error {
	var open []*nameCursor
	for _, message := range s.in["names"] {
		if c := cursorOn(message); c.next() {
			open = append(open, c)
		}
	}
	var merged packed.Writer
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
	s.emit(merged.Bytes)
	return nil
}

// divide numbers the vertices by their order among all names, and cuts them into parts with about as many edges. It gives:
//   - bounds: the first vertex of each part, and the number of vertices
//   - keys: each vertex's
func (s *step) divide() error {
	names := s.in["names"][0]
	var keys []uint64
	total, tidy := 0, map[oracle.ID]bool{}
	for c := cursorOn(names); c.next(); total += c.count {
		if keys = append(keys, c.id.Key()); !s.columns.ExactIDs && c.id.Kind() == oracle.Text && edgelist.Tidy(c.id) != c.id {
			tidy[edgelist.Tidy(c.id)] = false
		}
	}
	if len(keys) >= math.MaxInt32 {
		return errors.New("the graph has 2³¹ vertices or more, which is too many to number")
	}
	bounds, vertex, sum := make([]oracle.Vertex, 1, s.Count+1), oracle.Vertex(0), 0
	for c := cursorOn(names); c.next(); vertex, sum = vertex+1, sum+c.count {
		for len(bounds) < s.Count && sum+c.count/2 >= (total/s.Count+1)*len(bounds) {
			bounds = append(bounds, vertex)
		}
		if _, wanted := tidy[c.id]; wanted {
			tidy[c.id] = true
		}
	}
	for len(bounds) <= s.Count {
		bounds = append(bounds, vertex)
	}
	var lookalikes edgelist.Lookalikes
	isVertex := func(id oracle.ID) bool {
		found, wanted := tidy[id]
		return found || !wanted
	}
	for c := cursorOn(names); len(tidy) > 0 && c.next(); {
		if err := lookalikes.Add(c.id, isVertex); err != nil {
			return err
		}
	}
	s.emit(bytesOf(bounds))
	s.emit(bytesOf(keys))
	return nil
}
