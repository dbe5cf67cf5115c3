package graph

import (
	"cmp"
	"encoding/binary"
	"hash/maphash"
	"math/bits"
	"slices"
	"unsafe"

	"github.com/sqlspanner/sqlspanner/internal/helpers/prefetch"
)

// dictionary numbers IDs of any kind. It is a hash table without pointers, which the garbage
// collector need not scan, and which finds an integer or a short text in one cache line.
type dictionary struct {
	slots   []entry
	entries []entry // by vertex
	long    []byte  // the contents that do not fit in an entry, each after its length
}

// entry holds an integer or up to shortBytes bytes in place. For a longer ID it holds the offset
// of the content, and then three bytes of its hash.
type entry struct {
	content [shortBytes]byte
	form    byte // the Kind above four bits of one more than the length; 0 in an empty slot
	vertex  Vertex
}

const (
	shortBytes = 11
	longForm   = 15
)

// The hash differs from process to process, so that no input is slow by design.
var (
	tableSeed  = maphash.MakeSeed()
	tableSalts = [2]uint64{maphash.String(tableSeed, "a"), maphash.String(tableSeed, "b")}
)

func (e *entry) head() uint64 { return binary.LittleEndian.Uint64(e.content[:]) }

// tail returns the rest of the content, and the form.
func (e *entry) tail() uint32 {
	return binary.LittleEndian.Uint32((*[4]byte)(unsafe.Pointer(&e.content[8]))[:])
}

func (e *entry) isLong() bool { return e.form&longForm == longForm }

// set makes e the entry to look for. A long ID's has its hash in place of the offset.
func (e *entry) set(id *ID) {
	*e = entry{form: byte(id.kind) << 4}
	switch length := len(id.bytes); {
	case id.kind == Integer:
		binary.LittleEndian.PutUint64(e.content[:], uint64(id.number))
		e.form++
	case 8 <= length && length <= shortBytes:
		// Two words spare the call that copy makes.
		content := unsafe.Slice(unsafe.StringData(id.bytes), length)
		rest := binary.LittleEndian.Uint32(content[length-4:]) >> uint(8*(12-length))
		binary.LittleEndian.PutUint64(e.content[:], binary.LittleEndian.Uint64(content))
		binary.LittleEndian.PutUint32((*[4]byte)(unsafe.Pointer(&e.content[8]))[:], rest|uint32(e.form+byte(length+1))<<24)
	case length <= shortBytes:
		e.form += byte(copy(e.content[:], id.bytes) + 1)
	default:
		hash := maphash.String(tableSeed, id.bytes)
		binary.LittleEndian.PutUint64(e.content[:], hash)
		e.content[8], e.content[9], e.content[10], e.form = byte(hash), byte(hash>>8), byte(hash>>16), e.form+longForm
	}
}

func newDictionary() *dictionary { return &dictionary{slots: make([]entry, 16)} }

func (d *dictionary) count() int  { return len(d.entries) }
func (d *dictionary) size() int64 { return int64(16*(len(d.slots)+cap(d.entries)) + cap(d.long)) }

func (d *dictionary) id(v Vertex) (id ID) {
	d.read(&d.entries[v], &id)
	return id
}

func (d *dictionary) read(e *entry, id *ID) {
	switch id.kind = Kind(e.form >> 4); {
	case id.kind == Integer:
		id.number = int64(e.head())
	case e.isLong():
		id.bytes = d.longContent(e)
	default:
		id.bytes = unsafe.String(&e.content[0], e.form&longForm-1)
	}
}

func (d *dictionary) longContent(e *entry) string {
	record := d.long[e.head():]
	return unsafe.String(&record[4], binary.LittleEndian.Uint32(record))
}

func (d *dictionary) home(wanted *entry) int32 {
	high, low := bits.Mul64(wanted.head()^tableSalts[0], uint64(wanted.tail())^tableSalts[1])
	index, _ := bits.Mul64((high^low)*0x9e3779b97f4a7c15, uint64(len(d.slots)))
	return int32(index)
}

// search returns the slot that has the ID, or the empty one where it belongs.
func (d *dictionary) search(wanted *entry, id *ID, home int32) *entry {
	for i := int(home); ; {
		slot := &d.slots[i]
		if slot.tail() == wanted.tail() {
			if long := slot.isLong(); long && d.longContent(slot) == id.bytes || !long && slot.head() == wanted.head() {
				return slot
			}
		} else if slot.form == 0 {
			return slot
		}
		if i++; i == len(d.slots) {
			i = 0
		}
	}
}

func vertexIn(slot *entry) Vertex {
	if slot.form == 0 {
		return None
	}
	return slot.vertex
}

func (d *dictionary) find(id ID) Vertex {
	var wanted entry
	wanted.set(&id)
	return vertexIn(d.search(&wanted, &id, d.home(&wanted)))
}

// intern returns id's vertex, and copies id in if it is new.
func (d *dictionary) intern(id ID) Vertex {
	d.reserve(1)
	var wanted entry
	wanted.set(&id)
	return d.settle(&wanted, &id, d.home(&wanted))
}

func (d *dictionary) settle(wanted *entry, id *ID, home int32) Vertex {
	slot := d.search(wanted, id, home)
	if slot.form == 0 {
		*slot = *wanted
		if slot.vertex = Vertex(len(d.entries)); slot.isLong() {
			binary.LittleEndian.PutUint64(slot.content[:], uint64(len(d.long)))
			d.long = append(binary.LittleEndian.AppendUint32(d.long, uint32(len(id.bytes))), id.bytes...)
		}
		d.entries = append(d.entries, *slot)
	}
	return slot.vertex
}

// lookups is a run of IDs on their way through the table.
type lookups struct {
	wanted [run]entry
	homes  [run]int32
	begun  int
}

// begin starts to fetch the cache lines of the first of a run of IDs. Call advance before each lookup, for the others.
func (l *lookups) begin(d *dictionary, ids []ID) {
	if l.begun = 0; len(d.long) == 0 {
		l.fetch(d, ids, lead)
	} else {
		// A long ID's content can be fetched only once its slot has come.
		l.fetch(d, ids, run)
		var offsets [run]int32
		for i, home := range l.homes[:len(ids)] {
			offsets[i] = int32(d.slots[home].head())
		}
		prefetch.Elements(d.long, offsets[:len(ids)])
	}
}

func (l *lookups) advance(d *dictionary, ids []ID, at int) {
	if at%stride == 0 {
		l.fetch(d, ids, stride)
	}
}

// fetch starts on so many more IDs, if there are any.
func (l *lookups) fetch(d *dictionary, ids []ID, more int) {
	from, to := l.begun, min(l.begun+more, len(ids))
	if from == to {
		return
	}
	for i := from; i < to; i++ {
		l.wanted[i].set(&ids[i])
	}
	for i := from; i < to; i++ {
		l.homes[i] = d.home(&l.wanted[i])
	}
	prefetch.Elements(d.slots, l.homes[from:to])
	l.begun = to
}

// internAll stores the vertex of ids[i] in codes[i].
func (d *dictionary) internAll(ids []ID, codes []uint32) {
	var l lookups
	for from := 0; from < len(ids); from += run {
		part := clip(ids, from, from+run)
		d.reserve(len(part))
		l.begin(d, part)
		for i := range part {
			l.advance(d, part, i)
			codes[from+i] = uint32(d.settle(&l.wanted[i], &ids[from+i], l.homes[i]))
		}
	}
}

func (d *dictionary) findAll(ids []ID, found []Vertex) {
	var l lookups
	for from := 0; from < len(ids); from += run {
		part := clip(ids, from, from+run)
		l.begin(d, part)
		for i := range part {
			l.advance(d, part, i)
			found[from+i] = vertexIn(d.search(&l.wanted[i], &ids[from+i], l.homes[i]))
		}
	}
}

func (d *dictionary) appendIDs(ids []ID, vertices []Vertex) []ID {
	at := len(ids)
	ids = append(ids, make([]ID, len(vertices))...)
	for part := range slices.Chunk(vertices, run) {
		prefetch.Elements(d.entries, part)
		for _, v := range part {
			d.read(&d.entries[v], &ids[at])
			at++
		}
	}
	return ids
}

// reserve makes room for so many more IDs, with the table at most half full.
func (d *dictionary) reserve(more int) {
	if 2*(len(d.entries)+more) <= len(d.slots) {
		return
	}
	old := d.slots
	d.slots = make([]entry, max(2*len(old), 2*(len(d.entries)+more)))
	// A home is a fraction of the table, so going by the old slots writes the new ones in order.
	for i := range old {
		if old[i].form == 0 {
			continue
		}
		var id ID
		wanted := old[i]
		if wanted.isLong() {
			d.read(&old[i], &id)
			wanted.set(&id)
		}
		*d.search(&wanted, &id, d.home(&wanted)) = old[i]
	}
}

// sort renumbers the vertices in ID order, and returns the new number of each old one.
func (d *dictionary) sort() []Vertex {
	slices.SortFunc(d.entries, func(a, b entry) int {
		switch {
		case a.form>>4 != b.form>>4:
			return cmp.Compare(a.form, b.form)
		case Kind(a.form>>4) == Integer:
			return cmp.Compare(int64(a.head()), int64(b.head()))
		case a.isLong() || b.isLong():
			return d.compareSlowly(a, b)
		case a.head() != b.head():
			return cmp.Compare(bits.ReverseBytes64(a.head()), bits.ReverseBytes64(b.head()))
		}
		// Short contents are padded with zeros, and their lengths come last.
		return cmp.Compare(bits.ReverseBytes32(a.tail()), bits.ReverseBytes32(b.tail()))
	})
	renumbered := make([]Vertex, len(d.entries))
	for v := range d.entries {
		renumbered[d.entries[v].vertex], d.entries[v].vertex = Vertex(v), Vertex(v)
	}
	for i := range d.slots {
		if slot := &d.slots[i]; slot.form != 0 {
			slot.vertex = renumbered[slot.vertex]
		}
	}
	return renumbered
}

func (d *dictionary) compareSlowly(a, b entry) int {
	content := func(e *entry) string {
		if e.isLong() {
			return d.longContent(e)
		}
		return string(e.content[:e.form&longForm-1])
	}
	return cmp.Compare(content(&a), content(&b))
}
