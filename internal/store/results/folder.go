package results

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"dprg-mpi/internal/store/durable"
	"dprg-mpi/internal/store/lock"
)

// Claim makes dir if need be, checks that it is writable, and keeps other runs out of it.
func Claim(dir string) (*lock.Lock, error) {
	if err := durable.Probe(filepath.Join(dir, summaryFile)); err != nil {
		return nil, err
	}
	return lock.Acquire(dir)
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
