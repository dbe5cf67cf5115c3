package core

import "github.com/sqlspanner/sqlspanner/internal/graph"

// Picked is the rows that stay, of a table whose columns are Tagged.
type Picked struct {
	Graph *graph.Graph
	// Rows has a flag for each of the graph's.
	Rows []bool
}

const blockRows = 4096

// PickedRows applies the rule of kept.go. Of two rows, the first is that with the lower tag.
func (in *Input) PickedRows() (Picked, error) {
	k, err := in.Kept()
	if err != nil {
		return Picked{}, err
	}
	g, leaders := k.g, newLeaders(k)
	picked := make([]bool, g.RowCount())
	us, vs := make([]graph.Vertex, blockRows), make([]graph.Vertex, blockRows)
	blocks := 0
	for block := range g.RowBlocks(blockRows) {
		if blocks++; blocks%64 == 0 {
			if err := in.Graph().interrupted(); err != nil {
				return Picked{}, err
			}
		}
		rows := len(block.Ends) / 2
		for i := range rows {
			us[i], vs[i] = block.Ends[2*i], block.Ends[2*i+1]
		}
		k.HasAll(block.Groups, us[:rows], vs[:rows], picked[block.First:])
		for i := 0; i < rows && k.MayHaveRivals(); i++ {
			if !picked[block.First+i] {
				continue
			}
			slot, hasRivals := k.Slot(block.Groups, i, us[i], vs[i])
			if !hasRivals {
				continue
			}
			own, other := leader{row: block.First + i + 1}, leaders.of(slot)
			if block.Lengths != nil {
				own.length = block.Lengths[i]
			}
			if other.row == 0 || own.length < other.length || own.length == other.length && g.Tag(own.row-1) < g.Tag(other.row-1) {
				own, *other = *other, own
			}
			if own.row > 0 {
				picked[own.row-1] = false
			}
		}
	}
	return Picked{g, picked}, nil
}

// leader is the best row of a slot so far. Rows count from 1 here.
type leader struct {
	row    int
	length float64
}

// leaders has one for each slot. Those of a table of groups lie close together, and need no map.
type leaders struct {
	all      []leader
	position map[int64]int
}

func newLeaders(k Kept) *leaders {
	if k.groups != nil {
		return &leaders{all: make([]leader, 2*k.groups.Size())}
	}
	return &leaders{position: map[int64]int{}}
}

func (l *leaders) of(slot int64) *leader {
	if l.position == nil {
		return &l.all[slot]
	}
	at, met := l.position[slot]
	if !met {
		at, l.position[slot], l.all = len(l.all), len(l.all), append(l.all, leader{})
	}
	return &l.all[at]
}

// PickAmong applies the rule to a few rows of a table of one graph, which may be probed. They are in the table's order,
// and include every row of their ordered pairs. tied says that the order has mattered.
func (in *Input) PickAmong(src, dst, weights []Value) (picked []bool, tied bool, err error) {
	if err := in.bind(); err != nil {
		return nil, false, err
	}
	s := in.Graph()
	var us, vs []graph.ID
	var rows []int
	var lengths []float64
	slots := map[[2]graph.ID]int{}
	ties := map[int]bool{}
	for row := range src {
		u, v, length, isEdge, err := s.EdgeOf(&src[row], &dst[row], weights, row)
		switch at, met := slots[[2]graph.ID{u, v}]; {
		case err != nil:
			return nil, false, err
		case !isEdge:
		case !met:
			slots[[2]graph.ID{u, v}] = len(rows)
			us, vs, rows, lengths = append(us, u), append(vs, v), append(rows, row), append(lengths, length)
		case length < lengths[at]:
			rows[at], lengths[at], ties[at] = row, length, false
		case length == lengths[at]:
			ties[at] = true
		}
	}
	kept := make([]bool, len(rows))
	whole, err := s.Whole(in.Call, len(rows))
	for i := 0; i < len(rows) && whole != nil; i++ {
		kept[i] = whole.Has(s.graph.Find(us[i]), s.graph.Find(vs[i]))
	}
	if whole == nil && err == nil {
		err = s.Decide(in.Call, us, vs, kept)
	}
	picked = make([]bool, len(src))
	for i, row := range rows {
		picked[row], tied = kept[i], tied || kept[i] && ties[i]
	}
	return picked, tied, err
}

// EdgeOf reads a row as a Loader does. weights is ignored unless the graph is weighted.
func (s *Snapshot) EdgeOf(src, dst *Value, weights []Value, row int) (u, v graph.ID, length float64, isEdge bool, err error) {
	c := &s.columns
	if src.missing() || dst.missing() {
		return u, v, 0, false, nil
	}
	if u, err = src.ID("column " + c.Name(c.Src)); err == nil {
		v, err = dst.ID("column " + c.Name(c.Dst))
	}
	if isEdge = err == nil && u != v; isEdge && c.Weighted {
		length, isEdge, err = weights[row].Length(c, u, v)
	}
	return u, v, length, isEdge, err
}
