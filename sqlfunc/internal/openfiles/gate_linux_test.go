package openfiles

import (
	"os"
	"path/filepath"
	"runtime"
	"testing"

	"golang.org/x/sys/unix"
)

func TestAWriterThatHasWaitedAtTheGateKeepsItsLock(t *testing.T) {
	path := filepath.Join(t.TempDir(), "file")
	if err := os.WriteFile(path, nil, 0o600); err != nil {
		t.Fatal(err)
	}
	observer, _ := os.Open(path)
	defer observer.Close()
	for range 2000 {
		var gate Gate
		gate.Shut(Descriptors{int(observer.Fd())})
		lease := func() int {
			kind, _ := unix.FcntlInt(gate.file.Fd(), unix.F_GETLEASE, 0)
			return kind
		}
		if lease() != unix.F_RDLCK {
			t.Skip("this file system has no leases")
		}
		locked := make(chan int)
		go func() {
			writer, err := unix.Open(path, unix.O_RDWR, 0)
			for err == unix.EINTR {
				writer, err = unix.Open(path, unix.O_RDWR, 0)
			}
			_ = unix.FcntlFlock(uintptr(writer), unix.F_SETLK, &unix.Flock_t{Type: unix.F_WRLCK})
			locked <- writer
		}()
		for lease() == unix.F_RDLCK {
			runtime.Gosched()
		}
		gate.Remove()
		writer, found := <-locked, unix.Flock_t{Type: unix.F_RDLCK}
		if err := unix.FcntlFlock(observer.Fd(), unix.F_OFD_GETLK, &found); err != nil || found.Type != unix.F_WRLCK {
			t.Fatalf("the lock is gone: %v", err)
		}
		unix.Close(writer)
	}
}
