package extsort

import (
	"crypto/aes"
	"crypto/cipher"
	"encoding/binary"
	"io"
	"slices"
)

// streamAt returns the key stream for a file from an offset on. In counter mode, any part can be decrypted alone.
func streamAt(block cipher.Block, offset int64) cipher.Stream {
	var counter, skipped [aes.BlockSize]byte
	binary.BigEndian.PutUint64(counter[8:], uint64(offset/aes.BlockSize))
	stream := cipher.NewCTR(block, counter[:])
	stream.XORKeyStream(skipped[:], skipped[:offset%aes.BlockSize])
	return stream
}

// encryptingWriter is cipher.StreamWriter without a new buffer for each write.
type encryptingWriter struct {
	file   io.Writer
	stream cipher.Stream
	buffer [64 << 10]byte
}

func (w *encryptingWriter) Write(data []byte) (written int, err error) {
	for part := range slices.Chunk(data, len(w.buffer)) {
		w.stream.XORKeyStream(w.buffer[:], part)
		n, err := w.file.Write(w.buffer[:len(part)])
		if written += n; err != nil {
			return written, err
		}
	}
	return written, nil
}

type decryptingReader struct {
	file  io.ReaderAt
	block cipher.Block
}

func (r decryptingReader) ReadAt(data []byte, offset int64) (int, error) {
	n, err := r.file.ReadAt(data, offset)
	streamAt(r.block, offset).XORKeyStream(data, data[:n])
	return n, err
}
