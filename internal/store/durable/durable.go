// Package durable writes files so that a crash or a full disk leaves the old
// contents or the new, never a mixture.
package durable

import (
	"bufio"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"

	"dprg-mpi/internal/message/fault"
)

// File is a file to write.
type File struct {
	Path  string
	Write func(io.Writer) error
}

// Write replaces some files of one folder, in order, but only once all of them are on disk.
func Write(files ...File) error {
	for _, file := range files {
		defer os.Remove(staged(file.Path)) //nolint:errcheck // Normally it has been renamed.
		if err := file.stage(); err != nil {
			return explain(file.Path, err)
		}
	}
	for _, file := range files {
		if err := os.Rename(staged(file.Path), file.Path); err != nil {
			return explain(file.Path, err)
		}
	}
	syncFolder(filepath.Dir(files[0].Path))
	return nil
}

// Probe finds out early whether path can be written, making its folder if need be.
func Probe(path string) error {
	err := os.MkdirAll(filepath.Dir(path), 0o777)
	if err == nil {
		probe := staged(path) + rand.Text()[:6] // Another run may be staging path itself.
		defer os.Remove(probe)                  //nolint:errcheck // It may not have been made.
		err = os.WriteFile(probe, []byte{0}, 0o666)
	}
	if info, missing := os.Stat(path); err == nil && missing == nil && !info.Mode().IsRegular() {
		err = errors.New("it is not a plain file")
	}
	if err != nil {
		return &fault.Error{Status: fault.BadInput, Err: explain(path, err)}
	}
	return nil
}

func staged(path string) string {
	return filepath.Join(filepath.Dir(path), "."+filepath.Base(path)+".partial")
}

func (f File) stage() error {
	file, err := os.Create(staged(f.Path))
	if err != nil {
		return err
	}
	defer file.Close() //nolint:errcheck // Sync has reported on the contents.
	buffered := bufio.NewWriterSize(file, 1<<16)
	if err := f.Write(buffered); err != nil {
		return err
	}
	if err := buffered.Flush(); err != nil {
		return err
	}
	return file.Sync()
}

// syncFolder makes a rename last. Some file systems cannot, and need not.
func syncFolder(path string) {
	if folder, err := os.Open(path); err == nil {
		_ = folder.Sync()
		_ = folder.Close()
	}
}

// explain passes on an error in the input, and names the file for any other.
func explain(path string, err error) error {
	if fault.Status(err) == fault.BadInput {
		return err
	}
	if detail := new(fs.PathError); errors.As(err, &detail) {
		err = detail.Err
	}
	return fmt.Errorf("cannot write %s: %w; choose an --out that is writable and has room", path, err)
}
