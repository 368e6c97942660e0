package datafile

import (
	"bufio"
	"errors"
	"io"
	"io/fs"
	"os"

	"github.com/klauspost/compress/gzip"
)

// Check returns the error that opening path would give.
func Check(path string) error {
	_, err := (&Table{Path: path}).probe()
	return err
}

// probe returns the file's size and notes whether it is gzipped. It asks for
// the kind of file first, because opening a pipe can wait for ever.
func (t *Table) probe() (int64, error) {
	info, err := os.Stat(t.Path)
	switch {
	case err != nil:
		return 0, t.explain(err)
	case info.IsDir():
		return 0, t.errorf("is a directory; name a file in it")
	case !info.Mode().IsRegular():
		return 0, t.errorf("is a pipe or a device, which cannot be read twice; save the data to a file first")
	}
	in, err := t.open(0)
	if err != nil {
		return 0, err
	}
	defer in.close()
	var magic [2]byte
	if _, err := in.Read(magic[:]); err != nil && !errors.Is(err, io.EOF) {
		return 0, err
	}
	t.Gzip = magic == [2]byte{0x1f, 0x8b}
	return info.Size(), nil
}

// input is a file's content, inflated if need be. Its errors, io.EOF apart, are fit for the user.
type input struct {
	table   *Table
	file    *os.File
	content io.Reader
}

// open returns the content from offset on.
func (t *Table) open(offset int64) (*input, error) {
	file, err := os.Open(t.Path)
	if err != nil {
		return nil, t.explain(err)
	}
	in := &input{t, file, file}
	if !t.Gzip {
		_, err = file.Seek(offset, io.SeekStart)
	} else if in.content, err = gzip.NewReader(bufio.NewReaderSize(file, 1<<18)); err == nil {
		_, err = io.CopyN(io.Discard, in.content, offset)
	}
	if err != nil {
		in.close()
		return nil, t.explain(err)
	}
	return in, nil
}

func (in *input) Read(p []byte) (int, error) {
	n, err := in.content.Read(p)
	if err != nil && !errors.Is(err, io.EOF) {
		err = in.table.explain(err)
	}
	return n, err
}

// close drops the error, since nothing was written.
func (in *input) close() { _ = in.file.Close() }

// explain words an error of the file system or of the inflater.
func (t *Table) explain(err error) error {
	var system *fs.PathError
	switch {
	case errors.As(err, &system):
		return t.errorf("cannot be read: %v", system.Err)
	case errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF):
		return t.errorf("the file is truncated; copy or download it again")
	}
	return t.errorf("the compressed data is damaged (%v); copy or download it again", err)
}

// readFull fills p from content, whose end is an error.
func (t *Table) readFull(content io.Reader, p []byte) error {
	_, err := io.ReadFull(content, p)
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		return t.explain(err)
	}
	return err
}
