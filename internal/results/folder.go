package results

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"syscall"
	"time"

	"dprg-mpi/internal/durable"
	"dprg-mpi/internal/fault"
)

// Claim makes dir if need be, checks that it is writable, and keeps other runs
// out of it until the result is closed, where the file system has locks.
func Claim(dir string) (io.Closer, error) {
	if err := durable.Probe(filepath.Join(dir, summaryFile)); err != nil {
		return nil, err
	}
	folder, err := os.Open(dir)
	if err != nil {
		return nil, fault.Input("%w: choose another --out", err)
	}
	// The ranks of a job that was just killed can outlive their launcher by a moment.
	for range 50 {
		if !errors.Is(syscall.Flock(int(folder.Fd()), syscall.LOCK_EX|syscall.LOCK_NB), syscall.EWOULDBLOCK) {
			return folder, nil
		}
		time.Sleep(100 * time.Millisecond)
	}
	_ = folder.Close()
	return nil, fault.Input("another run is writing to %s: wait for it, or choose another --out", dir)
}

// Exist reports whether dir holds any result file.
func Exist(dir string) bool { return len(present(dir)) > 0 }

// SetAside moves the result files of dir into a new folder inside it, which it returns.
func SetAside(dir string) (string, error) {
	for k := 1; ; k++ {
		aside := filepath.Join(dir, fmt.Sprint("previous-", k))
		err := os.Mkdir(aside, 0o777)
		if errors.Is(err, os.ErrExist) {
			continue
		}
		for _, name := range present(dir) {
			if err == nil {
				err = os.Rename(filepath.Join(dir, name), filepath.Join(aside, name))
			}
		}
		return aside, err
	}
}

func present(dir string) (names []string) {
	for _, name := range allFiles {
		if _, err := os.Lstat(filepath.Join(dir, name)); err == nil {
			names = append(names, name)
		}
	}
	return append(names, presentScores(dir)...)
}
