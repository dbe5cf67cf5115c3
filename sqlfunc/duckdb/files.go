package duckdb

// #include "glue.h"
import "C"

import (
	"fmt"
	"os"
	"runtime"
	"slices"
	"sync"
)

// probedFiles are the read-only database files that the option probe has opened, each in a DuckDB
// instance of its own. A second connection to the host's instance would keep that alive, and the
// file locked, after the host has closed it.
//
// They stay open until the host's instance closes, because closing any descriptor of a file gives up
// all of the process's locks on it, the host's too.
type probedFiles struct {
	mu    sync.Mutex
	files []*probedFile
}

type probedFile struct {
	mu       sync.Mutex
	state    [2]os.FileInfo // of the file and its write-ahead log
	database C.dk_handle
	conn     connection
	limit    int64 // its memory_limit
}

// buffersFor returns the memory_limit of an instance that scans.
func buffersFor(budget int64) int64 { return max(budget, 256<<20) }

// open returns the instance for a database file or, if the path is empty, the one that reads Parquet.
func (p *probedFiles) open(path string, threads int) (*probedFile, error) {
	f, mode := &probedFile{}, "AUTOMATIC"
	if path != "" {
		info, err := os.Stat(path)
		if err != nil || !isOpen(info) {
			return nil, fmt.Errorf("probe=true cannot read %s, which is not a local file or has been replaced since it was attached", path)
		}
		log, _ := os.Stat(path + ".wal")
		f.state, mode = [2]os.FileInfo{info, log}, "READ_ONLY"
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	for _, known := range p.files {
		if slices.EqualFunc(known.state[:], f.state[:], unchanged) {
			return known, nil
		}
	}

	var config C.dk_handle
	C.dk_create_config(&config)
	defer C.dk_destroy_config(&config)
	for name, setting := range map[string]string{
		"access_mode": mode, "threads": fmt.Sprint(threads), "preserve_insertion_order": "false", "temp_directory": "",
		"autoinstall_known_extensions": "false", "autoload_known_extensions": "false",
	} {
		C.dk_set_config(config, cText(name), cText(setting))
	}
	var message *C.char
	if C.dk_open_ext(cText(path), &f.database, config, &message) != 0 {
		return nil, fmt.Errorf("probe=true cannot open %s: %s", path, takeString(message))
	}
	if C.dk_connect(f.database, &f.conn.handle) != 0 {
		C.dk_close(&f.database)
		return nil, fmt.Errorf("probe=true cannot connect to %s", path)
	}
	if path == "" {
		// Without this, each look-up only takes longer.
		_ = f.conn.exec("SET parquet_metadata_cache = true")
	}
	p.files = append(p.files, f)
	return f, nil
}

func unchanged(a, b os.FileInfo) bool {
	if a == nil || b == nil {
		return a == b
	}
	return os.SameFile(a, b) && a.Size() == b.Size() && a.ModTime().Equal(b.ModTime())
}

// isOpen reports whether this process has the file open, as it must if that is the file that the host attached.
func isOpen(file os.FileInfo) bool {
	if runtime.GOOS != "linux" {
		// Windows does not let an open file be replaced. Elsewhere there is no telling.
		return true
	}
	descriptors, _ := os.ReadDir("/proc/self/fd")
	return slices.ContainsFunc(descriptors, func(descriptor os.DirEntry) bool {
		info, err := os.Stat("/proc/self/fd/" + descriptor.Name())
		return err == nil && os.SameFile(file, info)
	})
}

func (p *probedFiles) close() {
	p.mu.Lock()
	defer p.mu.Unlock()
	for _, f := range p.files {
		C.dk_disconnect(&f.conn.handle)
		C.dk_close(&f.database)
	}
	p.files = nil
}

// query runs a statement under a memory_limit.
func (f *probedFile) query(limit int64, sql string, bound parameters, visit func([]*vector) error) error {
	f.mu.Lock()
	defer f.mu.Unlock()
	// A lower limit may be refused, and is only there to save memory.
	if limit != f.limit && f.conn.exec(fmt.Sprintf("SET memory_limit = '%dB'", limit)) == nil {
		f.limit = limit
	}
	return f.conn.query(sql, bound, visit)
}
