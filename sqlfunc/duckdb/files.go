package duckdb

// #include "glue.h"
import "C"

import (
	"errors"
	"fmt"
	"os"
	"slices"
	"sync"

	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/edgelist"
	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/openfiles"
)

// probedFile is a read-only database file that the option probe has opened, in a DuckDB instance of its own.
// A second connection to the host's instance would keep that alive, and the file locked, after the host has closed it.
//
// Closing it would free every lock that the program has on the file. So when its owner closes, it stays open
// for as long as the program has the file open too. It holds no lock beyond that, since the program's own close frees ours.
type probedFile struct {
	owner *database      // nil once that has closed; guarded by probedFiles
	state [2]os.FileInfo // of the file and its write-ahead log; nil in the instance that reads Parquet
	gate  openfiles.Gate

	mu       sync.Mutex
	database C.dk_handle
	conn     connection
	limit    int64 // its memory_limit
}

// probedFiles are those of the whole process.
var probedFiles struct {
	sync.Mutex
	all []*probedFile
}

// probedName is the name of a file in its instance. That is not the default database, whose macros would hide built-in functions.
const probedName = "probed"

// buffersFor returns the memory_limit of an instance that scans.
func buffersFor(budget int64) int64 { return max(budget, 256<<20) }

// openProbed returns the instance for a database file or, if the path is empty, the one that reads Parquet.
func (db *database) openProbed(path string, threads int) (*probedFile, error) {
	probedFiles.Lock()
	defer probedFiles.Unlock()
	closeUnowned()
	f := &probedFile{owner: db}
	var descriptors openfiles.Descriptors
	if path != "" {
		info, err := os.Stat(path)
		listed := false
		if err == nil {
			descriptors, listed = openfiles.Of(info)
		}
		// The host has the file open that it attached. Windows does not let an open file be replaced.
		if err != nil || openfiles.LocksAreShared && (!listed || len(descriptors) <= ownDescriptors(info)) {
			return nil, fmt.Errorf("probe=true cannot read %s, which is not a local file or has been replaced since it was attached", path)
		}
		if descriptors.Writable() {
			return nil, fmt.Errorf("probe=true cannot read %s while this program also has it open for writing; close that connection first", path)
		}
		log, _ := os.Stat(path + ".wal")
		f.state = [2]os.FileInfo{info, log}
	}
	for _, owner := range []*database{db, nil} {
		for _, known := range probedFiles.all {
			if known.owner == owner && slices.EqualFunc(known.state[:], f.state[:], unchanged) {
				if known.owner = db; owner == nil {
					known.setThreads(threads)
				}
				return known, nil
			}
		}
	}
	if err := f.open(path, threads); err != nil {
		f.close()
		// DuckDB may have opened and closed the file, and so freed the host's lock.
		descriptors.LockForReading()
		return nil, fmt.Errorf("probe=true cannot open %s: %w", path, err)
	}
	probedFiles.all = append(probedFiles.all, f)
	return f, nil
}

func unchanged(a, b os.FileInfo) bool {
	if a == nil || b == nil {
		return a == b
	}
	return os.SameFile(a, b) && a.Size() == b.Size() && a.ModTime().Equal(b.ModTime())
}

// ownDescriptors counts the descriptors of a file that are not the program's.
func ownDescriptors(file os.FileInfo) (count int) {
	for _, f := range probedFiles.all {
		if os.SameFile(f.state[0], file) {
			count += 1 + f.gate.Descriptors()
		}
	}
	return count
}

// releaseProbed gives up the instances of a database that closes.
func (db *database) releaseProbed() {
	probedFiles.Lock()
	defer probedFiles.Unlock()
	for _, f := range probedFiles.all {
		if f.owner == db {
			f.owner = nil
		}
	}
	closeUnowned()
	for _, f := range probedFiles.all {
		if f.owner == nil {
			f.setThreads(1)
			f.limitMemory(idleBuffers)
		}
	}
}

// idleBuffers is the memory_limit of an instance that waits to be closed.
const idleBuffers = 4 << 20

// closeUnowned closes the instances that have no owner, where that frees no lock of the program's.
func closeUnowned() {
	for _, f := range slices.Clone(probedFiles.all) {
		if f.owner == nil && f.readyToClose() {
			f.close()
			probedFiles.all = slices.DeleteFunc(probedFiles.all, func(other *probedFile) bool { return other == f })
		}
	}
}

// readyToClose reports whether the program itself has no descriptor of the file. If so, the gate is shut.
func (f *probedFile) readyToClose() bool {
	file := f.state[0]
	if file == nil || !openfiles.LocksAreShared {
		return true
	}
	descriptors, listed := openfiles.Of(file)
	if !listed || len(descriptors) > ownDescriptors(file) || !f.gate.Shut(descriptors) {
		return false
	}
	if descriptors, listed = openfiles.Of(file); !listed || len(descriptors) > ownDescriptors(file) {
		f.gate.Open()
		return false
	}
	return true
}

func (f *probedFile) open(path string, threads int) error {
	var config C.dk_handle
	C.dk_create_config(&config)
	defer C.dk_destroy_config(&config)
	for name, setting := range map[string]string{
		"threads": fmt.Sprint(threads), "preserve_insertion_order": "false", "temp_directory": "",
		"autoinstall_known_extensions": "false", "autoload_known_extensions": "false",
	} {
		C.dk_set_config(config, cText(name), cText(setting))
	}
	var message *C.char
	if C.dk_open_ext(cText(""), &f.database, config, &message) != 0 {
		return errors.New(takeString(message))
	}
	if C.dk_connect(f.database, &f.conn.handle) != 0 {
		return errors.New("DuckDB refused a connection")
	}
	if path == "" {
		// Without this, each look-up only takes longer.
		_ = f.conn.exec("SET parquet_metadata_cache = true")
		return nil
	}
	// Unless it is told the type, DuckDB opens and closes the file to find that out.
	return f.conn.exec("ATTACH " + edgelist.Literal(path) + " AS " + probedName + " (TYPE duckdb, READ_ONLY)")
}

func (f *probedFile) close() {
	C.dk_disconnect(&f.conn.handle)
	C.dk_close(&f.database)
	f.gate.Remove()
}

func (f *probedFile) setThreads(threads int) {
	_ = f.conn.exec(fmt.Sprint("SET threads = ", threads))
}

// query runs a statement under a memory_limit.
func (f *probedFile) query(limit int64, sql string, bound parameters, visit func([]*vector) error) error {
	f.mu.Lock()
	defer f.mu.Unlock()
	f.limitMemory(limit)
	return f.conn.query(sql, bound, visit)
}

// limitMemory only saves memory, so it does not matter that DuckDB may refuse a lower limit.
func (f *probedFile) limitMemory(limit int64) {
	if limit != f.limit && f.conn.exec(fmt.Sprintf("SET memory_limit = '%dB'", limit)) == nil {
		f.limit = limit
	}
}
