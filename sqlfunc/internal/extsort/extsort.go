// Package extsort sorts more records than fit in memory, by their bytes.
//
// It serves spanner_adjacency, which DuckDB's own sort cannot serve under the same settings. That sort is quick: for
// 10 million edges in 300 MB, two of them take about half the time of the whole call. But the second sort's records
// are made in Go from the first's, and the C interface cannot run a query within the caller's. A database of our own
// would obey neither the caller's memory_limit nor its limits on files. Nor can plain SQL in the macro do it all:
// DuckDB's lists do not spill, so it runs out of memory on that graph, and the option memory could not bound it.
package extsort

import (
	"bufio"
	"bytes"
	"context"
	"encoding/binary"
	"io"
	"slices"
)

// Sorter collects records, and writes them out in sorted runs. It serves one goroutine.
type Sorter struct {
	room    Room
	records []byte // each after its length
	index   []entry
	runs    []run
	spools  []*Spool // the first is the one that it writes to
}

// entry stands for a record, and has enough of it for most comparisons.
type entry struct {
	high uint64
	low  uint32
	at   uint32
}

const entryBytes = 16

type run struct {
	spool    *Spool
	from, to int64
}

// New returns an empty sorter.
func New(room Room) *Sorter {
	room.Bytes = min(room.Bytes, 1<<30)
	return &Sorter{room: room, spools: []*Spool{{Room: Room{Folder: room.Folder}}}}
}

func entryOf(record []byte, at int) entry {
	var prefix [12]byte
	copy(prefix[:], record)
	return entry{binary.BigEndian.Uint64(prefix[:]), binary.BigEndian.Uint32(prefix[8:]), uint32(at)}
}

// Add adds a copy of a record.
func (s *Sorter) Add(record []byte) error {
	if len(s.records)+entryBytes*len(s.index) > s.room.Bytes {
		if err := s.flush(); err != nil {
			return err
		}
	}
	s.index = append(s.index, entryOf(record, len(s.records)))
	s.records = append(binary.AppendUvarint(s.records, uint64(len(record))), record...)
	return nil
}

// framed returns a record with its length before it, and without.
func (s *Sorter) framed(e entry) (frame, record []byte) {
	length, skip := binary.Uvarint(s.records[e.at:])
	frame = s.records[e.at:][:skip+int(length)]
	return frame, frame[skip:]
}

func (s *Sorter) flush() error {
	spool := s.spools[0]
	from := spool.Size()
	s.sort(s.index, 0)
	for _, e := range s.index {
		frame, _ := s.framed(e)
		if _, err := spool.Write(frame); err != nil {
			return err
		}
	}
	s.runs, s.records, s.index = append(s.runs, run{spool, from, spool.Size()}), s.records[:0], s.index[:0]
	return nil
}

// sort deals the entries, whose first bytes are equal, out by their next one, in place.
func (s *Sorter) sort(entries []entry, depth int) {
	if len(entries) < 64 || depth == 8 {
		slices.SortFunc(entries, func(a, b entry) int {
			switch {
			case a.high < b.high || a.high == b.high && a.low < b.low:
				return -1
			case a.high != b.high || a.low != b.low:
				return 1
			}
			_, first := s.framed(a)
			_, second := s.framed(b)
			return bytes.Compare(first, second)
		})
		return
	}
	shift := uint(56-8*depth) & 63
	var next, ends [256]int
	for i := range entries {
		ends[byte(entries[i].high>>shift)]++
	}
	for b := 1; b < len(ends); b++ {
		next[b], ends[b] = ends[b-1], ends[b-1]+ends[b]
	}
	from := 0
	for b, end := range ends {
		for next[b] < end {
			at := &next[byte(entries[next[b]].high>>shift)]
			entries[next[b]], entries[*at] = entries[*at], entries[next[b]]
			*at++
		}
		if end-from > 1 {
			s.sort(entries[from:end], depth+1)
		}
		from = end
	}
}

// Merge moves other's records, and its room, to s.
func (s *Sorter) Merge(other *Sorter) error {
	if len(s.runs)+len(other.runs) == 0 {
		s.room.Bytes = min(s.room.Bytes+other.room.Bytes, 1<<30)
		for _, e := range other.index {
			_, record := other.framed(e)
			if err := s.Add(record); err != nil {
				return err
			}
		}
	} else if err := other.flush(); err != nil {
		return err
	}
	s.runs, s.spools = append(s.runs, other.runs...), append(s.spools, other.spools...)
	*other = Sorter{}
	return nil
}

// Close frees the records.
func (s *Sorter) Close() {
	for _, spool := range s.spools {
		spool.Close()
	}
	*s = Sorter{}
}

// Each calls visit on every record in order, and then closes the sorter. A record lasts until the next.
func (s *Sorter) Each(ctx context.Context, visit func(record []byte) error) error {
	defer s.Close()
	count := 0
	checked := func(record []byte) error {
		if count++; count%4096 == 0 && ctx.Err() != nil {
			return ctx.Err()
		}
		return visit(record)
	}
	if len(s.runs) > 0 {
		return s.mergeRuns(checked)
	}
	s.sort(s.index, 0)
	for _, e := range s.index {
		_, record := s.framed(e)
		if err := checked(record); err != nil {
			return err
		}
	}
	return nil
}

// head is the next record of a run.
type head struct {
	prefix entry
	record []byte
	reader *bufio.Reader
}

func (h *head) advance() error {
	length, err := binary.ReadUvarint(h.reader)
	if err == nil {
		h.record = slices.Grow(h.record[:0], int(length))[:length]
		_, err = io.ReadFull(h.reader, h.record)
		h.prefix = entryOf(h.record, 0)
	}
	return err
}

func (h *head) before(other *head) bool {
	if h.prefix.high != other.prefix.high {
		return h.prefix.high < other.prefix.high
	}
	return bytes.Compare(h.record, other.record) < 0
}

func (s *Sorter) mergeRuns(visit func([]byte) error) error {
	if err := s.flush(); err != nil {
		return err
	}
	s.records, s.index = nil, nil
	var heap []*head
	for _, r := range s.runs {
		data, err := r.spool.Finish()
		if err != nil {
			return err
		}
		buffer := min(max(s.room.Bytes/len(s.runs), 4<<10), 256<<10)
		h := &head{reader: bufio.NewReaderSize(io.NewSectionReader(data, r.from, r.to-r.from), buffer)}
		if err := h.advance(); err == nil {
			heap = append(heap, h)
		} else if err != io.EOF {
			return err
		}
	}
	for i := len(heap) / 2; i >= 0; i-- {
		sink(heap, i)
	}
	for ; len(heap) > 0; sink(heap, 0) {
		if err := visit(heap[0].record); err != nil {
			return err
		}
		if err := heap[0].advance(); err == io.EOF {
			heap[0], heap = heap[len(heap)-1], heap[:len(heap)-1]
		} else if err != nil {
			return err
		}
	}
	return nil
}

func sink(heap []*head, at int) {
	for child := 2*at + 1; child < len(heap); at, child = child, 2*child+1 {
		if child+1 < len(heap) && heap[child+1].before(heap[child]) {
			child++
		}
		if !heap[child].before(heap[at]) {
			return
		}
		heap[at], heap[child] = heap[child], heap[at]
	}
}
