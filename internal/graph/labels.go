package graph

import (
	"iter"
	"sort"
	"unsafe"
)

// labels say where each row that is an edge has come from, for a caller that must give rows back.
type labels struct {
	count int
	// A tag is the caller's number for a row. Most follow each other, so they are held in runs.
	tags    []tagRun
	lengths [][]float64 // beside the graph's rows; nil if no two rows are of one edge, and there are no groups

	// at has each row's position, in a table of points.
	at []Position
	// inTable has the number of each of a group's rows there.
	inTable []int32

	// Only a graph of groups has these.
	groups []int32
	keys   *dictionary // as blobs
}

type tagRun struct {
	row int
	tag int64
}

// Tag gives the next row that is no self-loop a number. Either all have one, or none. The graph then remembers its rows.
func (b *Builder) Tag(tag int64) {
	l := &b.own().labels
	if n := len(l.tags); n == 0 || l.tags[n-1].tag+int64(l.count-l.tags[n-1].row) != tag {
		l.tags = append(l.tags, tagRun{l.count, tag})
	}
	l.count++
}

// GroupOf returns the builder's own number for the group of a key.
func (b *Builder) GroupOf(key []byte) int32 {
	p := b.own()
	if p.keys == nil {
		p.keys = newDictionary()
	}
	return int32(p.keys.intern(BlobID(unsafe.String(unsafe.SliceData(key), len(key)))))
}

// Key returns a group's, until the next call of GroupOf.
func (b *Builder) Key(group int32) ID { return b.own().keys.id(Vertex(group)) }

// Assign puts the next row that is no self-loop in a group.
func (b *Builder) Assign(group int32) { b.own().groups = append(b.own().groups, group) }

// mergeLabels returns those of all the parts, with any groups numbered in the order of their keys.
func mergeLabels(parts []*part, grouped bool) (all labels) {
	for _, p := range parts {
		for _, run := range p.tags {
			all.tags = append(all.tags, tagRun{all.count + run.row, run.tag})
		}
		all.count, all.at = all.count+p.rows, append(all.at, p.at...)
	}
	if !grouped {
		return all
	}
	all.keys, all.groups = newDictionary(), make([]int32, 0, all.count)
	for _, p := range parts {
		var merged []Vertex
		for own := 0; p.keys != nil && own < p.keys.count(); own++ {
			merged = append(merged, all.keys.intern(p.keys.id(Vertex(own))))
		}
		for _, own := range p.groups {
			all.groups = append(all.groups, int32(merged[own]))
		}
	}
	sorted := all.keys.sort()
	for row, group := range all.groups {
		all.groups[row] = int32(sorted[group])
	}
	return all
}

func (l *labels) bytes() int64 {
	bytes := int64(16*len(l.tags) + 4*len(l.groups) + 24*len(l.at))
	for _, block := range l.lengths {
		bytes += int64(8 * cap(block))
	}
	if l.keys != nil {
		bytes += l.keys.size()
	}
	return bytes
}

// RowCount returns how many rows were edges, if they had tags or groups. They are numbered from 0, as Rows has them.
func (g *Graph) RowCount() int { return g.labels.count }

// Tag returns a row's.
func (g *Graph) Tag(row int) int64 {
	tags := g.labels.tags
	run := tags[sort.Search(len(tags), func(i int) bool { return tags[i].row > row })-1]
	return run.tag + int64(row-run.row)
}

// RowBlock is some rows that follow each other.
type RowBlock struct {
	First int
	// Ends has two for each row.
	Ends []Vertex
	// Lengths is nil if they cannot tell two rows of one edge apart, and Groups if there are none.
	Lengths []float64
	Groups  []int32
}

// RowBlocks yields the rows of a graph that has tags or groups, at most so many at a time.
func (g *Graph) RowBlocks(most int) iter.Seq[RowBlock] {
	return func(yield func(RowBlock) bool) {
		first := 0
		for i, ends := range g.rows {
			for from := 0; from < len(ends)/2; from += most {
				to := min(from+most, len(ends)/2)
				block := RowBlock{First: first + from, Ends: ends[2*from : 2*to], Groups: clip(g.labels.groups, first+from, first+to)}
				if g.labels.lengths != nil {
					block.Lengths = g.labels.lengths[i][from:to]
				}
				if !yield(block) {
					return
				}
			}
			first += len(ends) / 2
		}
	}
}

// MayRepeat reports whether the edge or arc (u, v) can have had more than one row.
func (g *Graph) MayRepeat(u, v Vertex) bool {
	return g.repeats != nil && g.repeats[u] && (g.Directed() || g.repeats[v])
}

// HasRepeats reports whether any has.
func (g *Graph) HasRepeats() bool { return g.repeats != nil }
