// Package stream opens a file's content, compressed or not, and words what can go wrong with that.
package stream

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"

	"dprg-mpi/internal/fault"
)

// File is a regular file. It is plain data, and holds nothing open.
type File struct {
	Path        string
	Size        int64  // on disk
	Compression string // as in "gzipped", or "" for none
}

// Probe finds a file's size and compression. It asks for the kind of file first, because opening a pipe can wait for ever.
func Probe(path string) (File, error) {
	f := File{Path: path}
	info, err := os.Stat(path)
	switch {
	case err != nil:
		return f, f.Explain(err)
	case info.IsDir():
		return f, f.Errorf("is a directory; name a file in it")
	case !info.Mode().IsRegular():
		return f, f.Errorf("is a pipe or a device, which cannot be read twice; save the data to a file first")
	}
	head, err := f.Head(16)
	f.Size, f.Compression = info.Size(), compressionOf(head)
	return f, err
}

// Head returns the first n bytes of the content, or all if there are fewer.
func (f File) Head(n int) ([]byte, error) {
	in, err := f.Open(0)
	if err != nil {
		return nil, err
	}
	defer in.Close()
	return io.ReadAll(io.LimitReader(in, int64(n)))
}

// Reader is a file's content, unpacked if need be. Its errors, io.EOF apart, are fit for the user.
type Reader struct {
	source  File
	file    *os.File
	content io.ReadCloser
}

// Open returns the content from offset on.
func (f File) Open(offset int64) (*Reader, error) {
	file, err := os.Open(f.Path)
	if err != nil {
		return nil, f.Explain(err)
	}
	in := &Reader{f, file, io.NopCloser(file)}
	if f.Compression == "" {
		_, err = file.Seek(offset, io.SeekStart)
	} else {
		err = in.unpack(offset)
	}
	if err != nil {
		in.Close()
		return nil, f.Explain(err)
	}
	return in, nil
}

func (in *Reader) unpack(offset int64) error {
	content, err := compressions[in.source.Compression].unpack(bufio.NewReaderSize(in.file, 1<<18))
	if err != nil {
		return err
	}
	in.content = content
	_, err = io.CopyN(io.Discard, content, offset)
	return err
}

func (in *Reader) Read(p []byte) (int, error) {
	n, err := in.content.Read(p)
	if err != nil && !errors.Is(err, io.EOF) {
		err = in.source.Explain(err)
	}
	return n, err
}

// Close drops any error, since nothing was written.
func (in *Reader) Close() { _, _ = in.content.Close(), in.file.Close() }

// OpenUnpacked returns the content for reading in any order, and its size: the
// file itself, or a nameless unpacked copy in the temporary directory.
func (f File) OpenUnpacked() (*os.File, int64, error) {
	in, err := f.Open(0)
	if err != nil {
		return nil, 0, err
	}
	if f.Compression == "" {
		return in.file, f.Size, nil
	}
	defer in.Close()
	file, err := os.CreateTemp("", "dprg-mpi-")
	if err != nil {
		return nil, 0, f.Errorf("is %s and cannot be read from front to back, which needs a temporary file (%v); unpack it first", f.Compression, err)
	}
	size, err := int64(0), os.Remove(file.Name())
	if err == nil {
		size, err = io.Copy(file, in)
	}
	if err != nil {
		return nil, 0, errors.Join(err, file.Close())
	}
	return file, size, nil
}

// Errorf returns a bad-input error that begins with the file's name.
func (f File) Errorf(format string, args ...any) error {
	return fault.Input("%s: %s", f.Path, fmt.Sprintf(format, args...))
}

// Explain words an error of the file system or of unpacking.
func (f File) Explain(err error) error {
	var system *fs.PathError
	switch {
	case errors.As(err, &system):
		return f.Errorf("cannot be read: %v", system.Err)
	case errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF):
		return f.Errorf("the file is truncated; copy or download it again")
	}
	return f.Errorf("the compressed data is damaged (%v); copy or download it again", err)
}

// ReadFull fills p from content, whose end is an error.
func (f File) ReadFull(content io.Reader, p []byte) error {
	_, err := io.ReadFull(content, p)
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		return f.Explain(err)
	}
	return err
}
