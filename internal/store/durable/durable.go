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

// File is a file to write. The writer that Write gets is also an io.WriterAt.
type File struct {
	Path  string
	Write func(io.Writer) error
}

// Write replaces some files of one folder, in order, but only once all of them are on disk.
func Write(files ...File) error {
	var b Batch
	defer b.Discard()
	for _, file := range files {
		if err := b.Add(file); err != nil {
			return err
		}
	}
	return b.Commit()
}

// Batch is files of one folder that are on disk under hidden names.
type Batch struct{ paths []string }

// Add puts a file on disk, beside the one that it is to replace.
func (b *Batch) Add(file File) error {
	if info, err := os.Lstat(file.Path); err == nil && info.IsDir() { // Commit would fail half way.
		return Explain(file.Path, errNotPlain)
	}
	b.paths = append(b.paths, file.Path)
	return Explain(file.Path, file.stage())
}

// Commit gives the files their names.
func (b *Batch) Commit() error {
	for _, path := range b.paths {
		if err := os.Rename(staged(path), path); err != nil {
			return Explain(path, err)
		}
	}
	if b.paths != nil {
		SyncFolder(filepath.Dir(b.paths[0]))
	}
	b.paths = nil
	return nil
}

// Discard removes the files that have not been committed.
func (b *Batch) Discard() {
	for _, path := range b.paths {
		_ = os.Remove(staged(path))
	}
}

// Remove deletes a file for good, if it exists.
func Remove(path string) error {
	err := os.Remove(path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	SyncFolder(filepath.Dir(path))
	return Explain(path, err)
}

var errNotPlain = errors.New("it is not a plain file")

// Probe finds out early whether path can be written, making its folder if need be.
func Probe(path string) error {
	err := os.MkdirAll(filepath.Dir(path), 0o777)
	if err == nil {
		probe := staged(path) + rand.Text()[:6] // Another run may be staging path itself.
		defer os.Remove(probe)                  //nolint:errcheck // It may not have been made.
		err = os.WriteFile(probe, []byte{0}, 0o666)
	}
	if info, missing := os.Stat(path); err == nil && missing == nil && !info.Mode().IsRegular() {
		err = errNotPlain
	}
	if err != nil {
		return &fault.Error{Status: fault.BadInput, Err: Explain(path, err)}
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
	buffered := output{bufio.NewWriterSize(file, 1<<16), file}
	if err := f.Write(buffered); err != nil {
		return err
	}
	if err := buffered.Flush(); err != nil {
		return err
	}
	return file.Sync()
}

// output buffers what is written in order.
type output struct {
	*bufio.Writer
	io.WriterAt
}

// SyncFolder makes a new name last. Some file systems cannot, and need not.
func SyncFolder(path string) {
	if folder, err := os.Open(path); err == nil {
		_ = folder.Sync()
		_ = folder.Close()
	}
}

// Explain passes on nil or an error in the input, and names the file for any other.
func Explain(path string, err error) error {
	if err == nil || fault.Status(err) == fault.BadInput {
		return err
	}
	if detail := new(fs.PathError); errors.As(err, &detail) {
		err = detail.Err
	}
	return fmt.Errorf("cannot write %s: %w; choose an --out that is writable and has room", path, err)
}
