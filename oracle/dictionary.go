package oracle

import (
	"encoding/binary"
	"runtime"
	"slices"
	"unsafe"
)

// dictionary numbers IDs of any kind. It is a hash table without pointers, which the garbage
// collector need not scan, and in which a lookup touches two cache lines.
type dictionary struct {
	slots   []uint64 // the top bits of the hash above a record's offset; 0 when empty
	records []byte   // each: its Vertex (4 bytes), length (4), Kind (1) and content
	offsets []int    // of each vertex's record
}

const (
	offsetBits   = 40
	offsetMask   = 1<<offsetBits - 1
	recordHeader = 9
)

func newDictionary() *dictionary {
	return &dictionary{slots: make([]uint64, 16), records: make([]byte, 1)}
}

func (d *dictionary) count() int     { return len(d.offsets) }
func (d *dictionary) id(v Vertex) ID { return d.idAt(d.offsets[v]) }
func (d *dictionary) size() int64    { return int64(8*len(d.slots) + cap(d.records) + 8*cap(d.offsets)) }

func (d *dictionary) idAt(offset int) ID {
	record := d.records[offset:]
	content := record[recordHeader:][:binary.LittleEndian.Uint32(record[4:])]
	if kind := Kind(record[8]); kind != Integer {
		return ID{kind: kind, bytes: unsafe.String(unsafe.SliceData(content), len(content))}
	}
	return IntID(int64(binary.LittleEndian.Uint64(content)))
}

func (d *dictionary) home(hash uint64) int { return int(hash>>8) & (len(d.slots) - 1) }

// search returns id's vertex, or None and the slot where it belongs.
func (d *dictionary) search(id ID, hash uint64) (Vertex, int) {
	for i := d.home(hash); ; i = (i + 1) & (len(d.slots) - 1) {
		slot := d.slots[i]
		if slot == 0 {
			return None, i
		}
		if offset := int(slot & offsetMask); (slot^hash)>>offsetBits == 0 && d.idAt(offset) == id {
			return Vertex(binary.LittleEndian.Uint32(d.records[offset:])), i
		}
	}
}

func (d *dictionary) find(id ID) Vertex {
	v, _ := d.search(id, id.hash())
	return v
}

// intern returns id's vertex, and copies id in if it is new.
func (d *dictionary) intern(id ID, hash uint64) Vertex {
	v, slot := d.search(id, hash)
	if v != None {
		return v
	}
	v = Vertex(len(d.offsets))
	d.slots[slot] = hash&^offsetMask | uint64(len(d.records))
	d.offsets = append(d.offsets, len(d.records))
	d.records = binary.LittleEndian.AppendUint32(d.records, uint32(v))
	if id.kind == Integer {
		d.records = append(binary.LittleEndian.AppendUint32(d.records, 8), byte(Integer))
		d.records = binary.LittleEndian.AppendUint64(d.records, uint64(id.number))
	} else {
		d.records = append(binary.LittleEndian.AppendUint32(d.records, uint32(len(id.bytes))), byte(id.kind))
		d.records = append(d.records, id.bytes...)
	}
	if 2*len(d.offsets) > len(d.slots) {
		d.grow()
	}
	return v
}

// internAll stores the vertex of ids[i] in codes[i].
func (d *dictionary) internAll(ids []ID, codes []uint32) {
	var hashes [run]uint64
	for from := 0; from < len(ids); from += run {
		for i, hash := range d.prefetch(ids[from:], &hashes) {
			codes[from+i] = uint32(d.intern(ids[from+i], hash))
		}
	}
}

func (d *dictionary) findAll(ids []ID, found []Vertex) {
	var hashes [run]uint64
	for from := 0; from < len(ids); from += run {
		for i, hash := range d.prefetch(ids[from:], &hashes) {
			found[from+i], _ = d.search(ids[from+i], hash)
		}
	}
}

func (d *dictionary) appendIDs(ids []ID, vertices []Vertex) []ID {
	for part := range slices.Chunk(vertices, run) {
		var offsets [run]int
		var sum byte
		for i, v := range part {
			offsets[i] = d.offsets[v]
		}
		for _, offset := range offsets[:len(part)] {
			sum += d.records[offset]
		}
		runtime.KeepAlive(sum)
		for _, offset := range offsets[:len(part)] {
			ids = append(ids, d.idAt(offset))
		}
	}
	return ids
}

// prefetch hashes a run of IDs, and fetches all their cache lines before any is needed, so that the misses overlap.
func (d *dictionary) prefetch(ids []ID, buffer *[run]uint64) []uint64 {
	hashes := buffer[:min(len(ids), run)]
	for i := range hashes {
		hashes[i] = ids[i].hash()
	}
	var slots [run]uint64
	for i, hash := range hashes {
		slots[i] = d.slots[d.home(hash)]
	}
	var sum byte
	for _, slot := range slots[:len(hashes)] {
		sum += d.records[slot&offsetMask]
	}
	runtime.KeepAlive(sum)
	return hashes
}

func (d *dictionary) grow() {
	d.slots = make([]uint64, 2*len(d.slots))
	for _, offset := range d.offsets {
		hash := d.idAt(offset).hash()
		i := d.home(hash)
		for d.slots[i] != 0 {
			i = (i + 1) & (len(d.slots) - 1)
		}
		d.slots[i] = hash&^offsetMask | uint64(offset)
	}
}

// sort renumbers the vertices in ID order, and returns the new number of each old one.
func (d *dictionary) sort() []Vertex {
	type entry struct {
		prefix uint64 // orders like the ID, unless equal
		offset int
	}
	entries := make([]entry, len(d.offsets))
	for v, offset := range d.offsets {
		id := d.idAt(offset)
		prefix := uint64(id.number) ^ 1<<63
		if id.kind != Integer {
			var start [8]byte
			copy(start[:], id.bytes)
			prefix = binary.BigEndian.Uint64(start[:])
		}
		entries[v] = entry{uint64(id.kind)<<62 | prefix>>2, offset}
	}
	slices.SortFunc(entries, func(a, b entry) int {
		switch {
		case a.prefix < b.prefix:
			return -1
		case a.prefix > b.prefix:
			return 1
		}
		return d.idAt(a.offset).Compare(d.idAt(b.offset))
	})
	renumbered := make([]Vertex, len(entries))
	for v, e := range entries {
		renumbered[binary.LittleEndian.Uint32(d.records[e.offset:])] = Vertex(v)
		binary.LittleEndian.PutUint32(d.records[e.offset:], uint32(v))
		d.offsets[v] = e.offset
	}
	return renumbered
}
