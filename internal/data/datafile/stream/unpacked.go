package stream

import (
	"errors"
	"io"
	"io/fs"
	"os"
	"sync"
	"time"
)

// Unpacked is a file's content, for reading in any order.
type Unpacked struct {
	*io.SectionReader
	File *os.File
	copy *unpackedCopy // nil where File is the user's own
}

// IsCopy tells whether File is a nameless one in the temporary directory.
func (u *Unpacked) IsCopy() bool { return u.copy != nil }

// Close drops any error, since nothing that matters was written.
func (u *Unpacked) Close() {
	if u.copy == nil {
		_ = u.File.Close()
		return
	}
	time.AfterFunc(linger, u.copy.release)
}

// OpenUnpacked opens the content where it lies, or an unpacked copy if it is compressed.
func (f File) OpenUnpacked() (*Unpacked, error) {
	if f.Compression != "" {
		return f.openCopy()
	}
	file, err := os.Open(f.Path)
	if err != nil {
		return nil, f.Explain(err)
	}
	return &Unpacked{SectionReader: io.NewSectionReader(file, f.Member.Offset, f.Size), File: file}, nil
}

// OpenAlone is OpenUnpacked for a reader that needs File to hold the content and nothing else.
func (f File) OpenAlone() (*Unpacked, error) {
	if f.Member.Name != "" {
		return f.openCopy()
	}
	return f.OpenUnpacked()
}

// linger keeps a copy from one step of reading a file to the next: the names, the indices, the values.
const linger = 5 * time.Second

// unpackedCopy is shared by all the readers of a file in this process.
type unpackedCopy struct {
	of      version
	readers int
	file    func() (*os.File, error)
}

type version struct {
	File
	modified time.Time
}

var copies = struct {
	sync.Mutex
	of map[version]*unpackedCopy
}{of: map[version]*unpackedCopy{}}

func (f File) openCopy() (*Unpacked, error) {
	info, err := os.Stat(f.Path)
	if err != nil {
		return nil, f.Explain(err)
	}
	c := share(version{f, info.ModTime()})
	file, err := c.file()
	if err == nil {
		info, err = file.Stat()
	}
	if err != nil {
		c.release()
		return nil, f.explainCopy(err)
	}
	return &Unpacked{io.NewSectionReader(file, 0, info.Size()), file, c}, nil
}

func share(v version) *unpackedCopy {
	copies.Lock()
	defer copies.Unlock()
	if copies.of[v] == nil {
		copies.of[v] = &unpackedCopy{of: v, file: sync.OnceValues(v.writeCopy)}
	}
	copies.of[v].readers++
	return copies.of[v]
}

func (c *unpackedCopy) release() {
	copies.Lock()
	defer copies.Unlock()
	if c.readers--; c.readers == 0 {
		delete(copies.of, c.of)
		if file, err := c.file(); err == nil {
			_ = file.Close()
		}
	}
}

func (f File) writeCopy() (*os.File, error) {
	in, err := f.Open(0)
	if err != nil {
		return nil, err
	}
	defer in.Close()
	file, err := os.CreateTemp("", "dprg-mpi-")
	if err != nil {
		return nil, err
	}
	if err = os.Remove(file.Name()); err == nil {
		_, err = io.Copy(file, in)
	}
	if err != nil {
		_ = file.Close()
		return nil, err
	}
	return file, nil
}

// explainCopy passes on a Reader's error, which is worded already.
func (f File) explainCopy(err error) error {
	if system, ok := errors.AsType[*fs.PathError](err); ok {
		return f.Errorf("cannot be read from front to back, so it has to be unpacked into %s (%v); unpack it first, "+
			"or set TMPDIR",
			os.TempDir(), system.Err)
	}
	return err
}
