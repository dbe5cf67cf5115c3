package dask

import (
	"cmp"
	"errors"
	"slices"

	"github.com/sqlspanner/sqlspanner/internal/graph"
	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/core"
	"github.com/sqlspanner/sqlspanner/sqlfunc/python/internal/call"
)

// The groups go by the order of their keys, and a part is a run of them. Its task works through them in batches.

// deal takes all labels as its names, and cuts them into parts with about as many edges. It gives the bounds, and the labels again.
func (s step) deal() error {
	labels := s.In["names"][0]
	var keys []string
	for c := cursorOn(labels); c.next(); keys = append(keys, c.id.Bytes()) {
		if graph.Footprint(c.count, 0, s.Edges.Weighted) > s.Parsed.Memory {
			return s.tooLarge(c.id.Bytes())
		}
	}
	if err := cmp.Or(s.tallyOfAll().check(&s.Edges), core.CheckGroupKeys(&s.Edges, len(keys), func(i int) string { return keys[i] })); err != nil {
		return err
	}
	bounds, _ := evenBounds(labels, s.Count)
	s.Emit(call.BytesOf(bounds))
	s.Emit(labels)
	return nil
}

func (s step) tooLarge(key string) error {
	return core.InGroup(&s.Edges, key, s.Parsed.OverBudget(graph.ErrBudget, "filter that group by itself with method=greedy, since one task holds a whole group"))
}

// route takes a share with its labels, and all labels. It gives the part of each row, and then for each part its rows, as a share.
func (s step) route() error {
	own := s.share(0)
	homes, err := s.homesOf(s.In["labels"][0])
	if err != nil {
		return err
	}
	routes, rows := make([]uint16, len(own.ends)), make([][]int, s.Count)
	for row, ends := range own.ends {
		if routes[row] = nowhere; ends.near != graph.None {
			routes[row] = homes[own.groups[row]].part
			rows[routes[row]] = append(rows[routes[row]], row)
		}
	}
	s.Emit(call.BytesOf(routes))
	ids := slices.Collect(idsIn(own.names))
	numbers := make([]graph.Vertex, len(ids))
	for _, rows := range rows {
		var used []graph.Vertex
		for _, row := range rows {
			used = append(used, own.ends[row].near, own.ends[row].far)
		}
		slices.Sort(used)
		names := tally{}.writer()
		for number, v := range slices.Compact(used) {
			numbers[v] = graph.Vertex(number)
			names.ID(ids[v])
			names.Number(0)
		}
		piece := share{names: names.Bytes}
		for _, row := range rows {
			piece.ends = append(piece.ends, pair{numbers[own.ends[row].near], numbers[own.ends[row].far]})
			piece.lengths, piece.groups = append(piece.lengths, own.length(row)), append(piece.groups, int32(homes[own.groups[row]].number))
		}
		s.Emit(piece.message())
	}
	return nil
}

// message begins with the number of rows. The wider columns come first, so that all are aligned.
func (s *share) message() []byte {
	return slices.Concat(call.BytesOf([]int64{int64(len(s.ends))}), call.BytesOf(s.lengths), call.BytesOf(s.ends), call.BytesOf(s.groups), s.names)
}

func shareIn(message []byte) share {
	rows, rest := call.ArrayOf[int64](message[:8])[0], message[8:]
	return share{rest[20*rows:], call.ArrayOf[pair](rest[8*rows : 16*rows]), call.ArrayOf[float64](rest[:8*rows]), call.ArrayOf[int32](rest[16*rows : 20*rows])}
}

// batch is a run of groups. The zero value is for a table without any.
type batch struct {
	first  int32
	values [][]core.Value
	// The batches divide all keys among them. This one's begin with from, and end before to unless that is empty.
	from, to string
}

func (b batch) has(group int32) bool { return group >= b.first && int(group-b.first) < len(b.values) }

func (b batch) lacks(key string) bool { return key < b.from || b.to != "" && key >= b.to }

// mostBatchRows is enough for a batch's fixed costs not to count.
const mostBatchRows = 1 << 20

// groups takes a part's pieces and all labels, and gives its verdicts.
func (s step) groups() error {
	bounds := call.One[int32](s.Call, "bounds")
	first, end := bounds[s.Number], bounds[s.Number+1]
	var keys []string
	var sizes []int
	for c, at := cursorOn(s.In["keys"][0]), int32(0); at <= end && c.next(); at++ {
		if at >= first {
			keys, sizes = append(keys, c.id.Bytes()), append(sizes, c.count)
		}
	}
	keys = append(keys, "")
	shares, rows := make([]share, len(s.In["pieces"])), make([]int, len(s.In["pieces"]))
	for i, piece := range s.In["pieces"] {
		shares[i] = shareIn(piece)
		rows[i] = len(shares[i].ends)
	}
	stays := make([]bool, rowsIn(shares))
	var solve func(from, to int) error
	solve = func(from, to int) error {
		b := batch{first: first + int32(from), to: keys[to]}
		if b.first > 0 {
			b.from = keys[from]
		}
		for _, key := range keys[from:to] {
			b.values = append(b.values, core.GroupValues(key))
		}
		err := s.pickRows(shares, b, stays)
		if !errors.Is(err, graph.ErrBudget) || to == from {
			return err
		} else if to == from+1 {
			return s.tooLarge(keys[from])
		} else if err = solve(from, (from+to)/2); err != nil {
			return err
		}
		return solve((from+to)/2, to)
	}
	most := int(min(s.Parsed.Memory/graph.Footprint(4, 0, s.Edges.Weighted), mostBatchRows))
	for from, to, count := 0, 0, int(end-first); to < count; from = to {
		for size := 0; to < count && (to == from || size+sizes[to] <= most); to++ {
			size += sizes[to] + 1
		}
		if err := solve(from, to); err != nil {
			return err
		}
	}
	// Without any group, the other tables must still be judged.
	if s.Number == 0 && keys[0] == "" {
		if err := solve(0, 0); err != nil {
			return err
		}
	}
	s.Emit(verdictsOf(rows, stays))
	return nil
}
