// Package datafile reads the formats that users' data comes in: NumPy .npy,
// IDX, Matrix Market and delimited text, gzipped or not. It knows nothing of
// agents: Inspect describes a file, and whoever holds the description can read
// any range of it.
package datafile

import (
	"bufio"
	"bytes"
	"fmt"
	"io"
	"strings"

	"dprg-mpi/internal/fault"
)

// maxSide bounds rows and columns, whose indices are kept as int32.
const maxSide = 1<<31 - 1

// Options settle what the content of a text file leaves open. "" means auto.
type Options struct {
	Header    string // auto, yes or no
	Delimiter string // comma, tab, semicolon, space, "::" or any one character
	Decimal   string // point or comma
	Encoding  string // a name such as windows-1251 or shift_jis
}

// Table describes a file. It is plain data, so that one agent can inspect the
// file for all. At most one of Array, Text and Market is set; none if the file is empty.
type Table struct {
	Path       string
	Format     string // in words, for the user
	Gzip       bool
	Rows, Cols int
	Names      []string // of the columns, or nil
	Notices    []string

	Array *Array
}

// Inspect finds the format and the shape of a file, by its content.
func Inspect(path string, options Options) (*Table, error) {
	t := &Table{Path: path}
	size, err := t.probe()
	if err != nil {
		return nil, err
	}
	in, err := t.open(0)
	if err != nil {
		return nil, err
	}
	defer in.close()
	content := bufio.NewReader(in)
	head, err := content.Peek(8)
	switch {
	case err != nil && err != io.EOF:
	case bytes.HasPrefix(head, []byte(npyMagic)):
		err = t.inspectNPY(content, size)
	case isIDX(head):
		err = t.inspectIDX(content, size)
	default:
		err = t.errorf("text is not read yet")
	}
	if err != nil {
		return nil, err
	}
	if t.Gzip {
		t.Format = "gzipped " + t.Format
	}
	return t, nil
}

// Seekable tells whether a range of rows can be read without reading all before it.
func (t *Table) Seekable() bool { return !t.Gzip }

// errorf returns a bad-input error that begins with the file's name.
func (t *Table) errorf(format string, args ...any) error {
	return fault.Input("%s: %s", t.Path, fmt.Sprintf(format, args...))
}

func (t *Table) noticef(format string, args ...any) {
	t.Notices = append(t.Notices, fmt.Sprintf(format, args...))
}

// List joins items for a message, cutting a long list short.
func List(items []string) string {
	const most = 8
	if len(items) > most {
		return fmt.Sprintf("%s and %d more", strings.Join(items[:most], ", "), len(items)-most)
	}
	return strings.Join(items, ", ")
}
