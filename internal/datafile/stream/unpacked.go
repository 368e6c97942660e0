package stream

import (
	"errors"
	"io"
	"io/fs"
	"os"
)

// Unpacked is a file's content, for reading in any order.
type Unpacked struct {
	*io.SectionReader
	File   *os.File
	IsCopy bool // whether File is a nameless one in the temporary directory
}

// Close drops any error, since nothing that matters was written.
func (u *Unpacked) Close() { _ = u.File.Close() }

// OpenUnpacked opens the content where it lies, or an unpacked copy if it is compressed.
func (f File) OpenUnpacked() (*Unpacked, error) {
	if f.Compression != "" {
		return f.unpackedCopy()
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
		return f.unpackedCopy()
	}
	return f.OpenUnpacked()
}

func (f File) unpackedCopy() (*Unpacked, error) {
	in, err := f.Open(0)
	if err != nil {
		return nil, err
	}
	defer in.Close()
	file, err := os.CreateTemp("", "dprg-mpi-")
	if err != nil {
		return nil, f.explainCopy(err)
	}
	size, err := int64(0), os.Remove(file.Name())
	if err == nil {
		size, err = io.Copy(file, in)
	}
	if err != nil {
		_ = file.Close()
		return nil, f.explainCopy(err)
	}
	return &Unpacked{io.NewSectionReader(file, 0, size), file, true}, nil
}

// explainCopy passes on a Reader's error, which is worded already.
func (f File) explainCopy(err error) error {
	if system, ok := errors.AsType[*fs.PathError](err); ok {
		return f.Errorf("cannot be read from front to back, so it has to be unpacked into %s (%v); unpack it first, or set TMPDIR",
			os.TempDir(), system.Err)
	}
	return err
}
