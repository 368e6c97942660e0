// Package stream opens a file's content, compressed or not, and words what can go wrong with that.
package stream

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math"
	"os"

	"github.com/klauspost/compress/zstd"
	"github.com/mikelolasagasti/xz"

	"dprg-mpi/internal/message/fault"
	"dprg-mpi/internal/message/phrase"
)

// File is a regular file, or a member of one. It is plain data, and holds nothing open.
type File struct {
	Path        string
	Size        int64  // on disk
	Compression string // as in "gzipped", or "" for none
	Member      Member // zero for a whole file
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
	f.Size, f.Compression = info.Size(), CompressionOf(head)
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
	stored := f.section(file)
	in := &Reader{f, file, io.NopCloser(stored)}
	if f.Compression == "" {
		_, err = stored.Seek(offset, io.SeekStart)
	} else {
		err = in.unpack(offset)
	}
	if err != nil {
		in.Close()
		return nil, f.Explain(err)
	}
	return in, nil
}

// section is where f lies in file.
func (f File) section(file *os.File) *io.SectionReader {
	if f.Member.Name == "" {
		return io.NewSectionReader(file, 0, math.MaxInt64)
	}
	return io.NewSectionReader(file, f.Member.Offset, f.Size)
}

func (in *Reader) unpack(offset int64) error {
	content, err := compressions[in.source.Compression].unpack(bufio.NewReaderSize(in.content, 1<<18))
	if err != nil {
		return err
	}
	if in.content = content; in.source.Member.Name != "" {
		in.content = &checked{ReadCloser: content, want: in.source.Member}
	}
	_, err = io.CopyN(io.Discard, in.content, offset)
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

// Errorf returns a bad-input error that begins with the file's name.
func (f File) Errorf(format string, args ...any) error {
	place := f.Path
	if f.Member.Name != "" {
		place += ", member " + phrase.Quote(f.Member.Name)
	}
	return fault.Input("%s: %s", place, phrase.Printable(fmt.Sprintf(format, args...)))
}

// Explain words an error of the file system or of unpacking.
func (f File) Explain(err error) error {
	var system *fs.PathError
	switch {
	case errors.As(err, &system):
		return f.Errorf("cannot be read: %v", system.Err)
	case errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) || errors.Is(err, xz.ErrBuf):
		return f.Errorf("the file is truncated; copy or download it again")
	case errors.Is(err, zstd.ErrWindowSizeExceeded) || errors.Is(err, zstd.ErrDecoderSizeExceeded) ||
		errors.Is(err, xz.ErrMemlimit):
		return f.Errorf("is damaged, or needs more memory to unpack than there is; unpack it first")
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
