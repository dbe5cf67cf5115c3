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
	g, leaders := k.g, newLeaders(k, in.ParallelRows())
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
			own := leader{row: block.First + i + 1}
			if block.Lengths != nil {
				own.length = block.Lengths[i]
			}
			if own = own.enter(leaders.of(slot), g.Tag); own.row > 0 {
				picked[own.row-1] = false
			}
		}
	}
	return Picked{g, picked}, nil
}

// leader is one of the best rows of a slot so far. Rows count from 1 here.
type leader struct {
	row    int
	length float64
}

// enter puts a row in its place among a slot's leaders, and returns the one for which there is no more room, if any.
func (l leader) enter(leaders []leader, tag func(row int) int64) leader {
	for i := 0; i < len(leaders) && l.row > 0; i++ {
		if other := &leaders[i]; other.row == 0 || l.length < other.length || l.length == other.length && tag(l.row-1) < tag(other.row-1) {
			l, *other = *other, l
		}
	}
	return l
}

// leaders has so many for each slot. Those of a table of groups lie close together, and need no map.
type leaders struct {
	each     int
	all      []leader
	position map[int64]int
}

func newLeaders(k Kept, each int) *leaders {
	if k.groups != nil {
		return &leaders{each: each, all: make([]leader, 2*each*k.groups.Size())}
	}
	return &leaders{each: each, position: map[int64]int{}}
}

func (l *leaders) of(slot int64) []leader {
	at, met := l.position[slot]
	if l.position == nil {
		at = int(slot) * l.each
	} else if !met {
		at, l.position[slot], l.all = len(l.all), len(l.all), append(l.all, make([]leader, l.each)...)
	}
	return l.all[at : at+l.each]
}

// PickAmong applies the rule to a few rows of a table of one graph, which may be probed. They are in the table's order,
// and include every row of their ordered pairs. tied says that the order has mattered.
func (in *Input) PickAmong(src, dst, weights []Value) (picked []bool, tied bool, err error) {
	if err := in.bind(); err != nil {
		return nil, false, err
	}
	s := in.Graph()
	var us, vs []graph.ID
	// Each pair has one leader more than may stay, to show a tie for the last place.
	stay, slots := in.ParallelRows(), map[[2]graph.ID]int64{}
	best := leaders{each: stay + 1, position: map[int64]int{}}
	for row := range src {
		u, v, length, isEdge, err := s.EdgeOf(&src[row], &dst[row], weights, row)
		if err != nil {
			return nil, false, err
		} else if !isEdge {
			continue
		}
		slot, met := slots[[2]graph.ID{u, v}]
		if !met {
			slot, slots[[2]graph.ID{u, v}], us, vs = int64(len(us)), int64(len(us)), append(us, u), append(vs, v)
		}
		leader{row + 1, length}.enter(best.of(slot), func(row int) int64 { return int64(row) })
	}
	kept := make([]bool, len(us))
	whole, err := s.Whole(in.Call, len(us))
	for i := 0; i < len(us) && whole != nil; i++ {
		kept[i] = whole.Has(s.graph.Find(us[i]), s.graph.Find(vs[i]))
	}
	if whole == nil && err == nil {
		err = s.Decide(in.Call, us, vs, kept)
	}
	picked = make([]bool, len(src))
	for slot, isKept := range kept {
		rows := best.of(int64(slot))
		for i := 0; i < stay && rows[i].row > 0; i++ {
			picked[rows[i].row-1] = isKept
		}
		tied = tied || isKept && rows[stay].row > 0 && rows[stay].length == rows[stay-1].length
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
