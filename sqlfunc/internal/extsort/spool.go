package extsort

import (
	"bufio"
	"bytes"
	"crypto/aes"
	"crypto/cipher"
	"crypto/rand"
	"fmt"
	"io"
	"os"
	"path/filepath"

	"github.com/sqlspanner/sqlspanner/internal/graph"
)

// Room is where work may be kept.
type Room struct {
	// Bytes is how much memory it may take.
	Bytes int
	// Folder is for the rest. If it is empty, the work fails with graph.ErrBudget instead.
	Folder string
}

// Spool holds bytes: in memory while they fit its room, and then in a file that has no name, so that not even a crash leaves it behind.
// The file is always encrypted, since the host's own may have to be.
type Spool struct {
	Room Room

	size   int64
	memory []byte
	file   *os.File
	cipher cipher.Block // with a key that only this spool ever has
	writer *bufio.Writer
	name   string // where the system cannot remove an open file
}

// Size returns how much has been written.
func (s *Spool) Size() int64 { return s.size }

// Write implements io.Writer.
func (s *Spool) Write(data []byte) (int, error) {
	s.size += int64(len(data))
	if s.file == nil {
		if len(s.memory)+len(data) <= s.Room.Bytes {
			s.memory = append(s.memory, data...)
			return len(data), nil
		}
		if err := s.open(); err != nil {
			return 0, err
		}
	}
	n, err := s.writer.Write(data)
	return n, s.explain(err)
}

func (s *Spool) open() (err error) {
	if s.Room.Folder == "" {
		return graph.ErrBudget
	}
	// The host makes and removes its folder as it needs it, so it is not for us to make.
	folder := s.Room.Folder
	if _, err := os.Stat(folder); err != nil {
		folder = filepath.Dir(filepath.Clean(folder))
	}
	if s.file, err = os.CreateTemp(folder, "sqlspanner-*"); err != nil {
		return s.explain(err)
	}
	if os.Remove(s.file.Name()) != nil {
		s.name = s.file.Name()
	}
	var key [32]byte
	rand.Read(key[:])
	s.cipher, _ = aes.NewCipher(key[:])
	s.writer = bufio.NewWriterSize(&encryptingWriter{file: s.file, stream: streamAt(s.cipher, 0)}, 256<<10)
	_, err = s.writer.Write(s.memory)
	s.memory = nil
	return s.explain(err)
}

func (s *Spool) explain(err error) error {
	if err != nil {
		return fmt.Errorf("cannot keep scratch data in %s (%w); set temp_directory to a folder that has room", s.Room.Folder, err)
	}
	return nil
}

// Finish ends the writing, and returns a reader that any number of goroutines may use until Close.
func (s *Spool) Finish() (io.ReaderAt, error) {
	if s.file == nil {
		return bytes.NewReader(s.memory), nil
	}
	return decryptingReader{s.file, s.cipher}, s.explain(s.writer.Flush())
}

// Close frees the file.
func (s *Spool) Close() {
	if s.file != nil {
		s.file.Close()
	}
	if s.name != "" {
		os.Remove(s.name)
	}
}
