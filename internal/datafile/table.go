// Package datafile reads the formats that users' data comes in: NumPy .npy,
// IDX, Matrix Market and delimited text, gzipped or not. It knows nothing of
// agents: Inspect describes a file, and whoever holds the description can read
// any range of it.
package datafile

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"strings"

	"dprg-mpi/internal/fault"
)

// maxSide bounds rows and columns, whose indices are kept as int32.
const maxSide = 1<<31 - 1

// Options settle what the content of a text file leaves open. "" means auto.
type Options struct {
	Header    string // yes or no
	Delimiter string // comma, tab, semicolon, space, or the characters themselves
	Decimal   string // point or comma
	Encoding  string // a name such as windows-1251 or shift_jis
}

// Table describes a file. It is plain data, so that one agent can inspect the file for all.
type Table struct {
	Path       string
	Format     string // in words, for the user
	Gzip       bool
	Rows, Cols int
	Names      []string // of the columns, or nil
	Notices    []string

	// LeftOut gives, for each column that holds no data, the reason.
	LeftOut map[int]Reason

	Array  *Array  // for .npy and IDX
	Text   *Text   // for all other files
	Market *Market // for Matrix Market, beside Text
	Layout *Layout // once ChooseLayout has run

	profile []tally // of the first rows of text; known only to the agent that inspected
}

// Reason says why a column is not data.
type Reason string

// The reasons, as they are told to the user.
const (
	Index  Reason = "an index"
	Labels Reason = "text"
	Blank  Reason = "empty"
)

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
	head, err := content.Peek(512)
	switch {
	case err != nil && !errors.Is(err, io.EOF):
	case bytes.HasPrefix(head, []byte(npyMagic)):
		err = t.inspectNPY(content, size)
	case isIDX(head):
		err = t.inspectIDX(content, size)
	default:
		err = t.inspectText(head, options)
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
func (t *Table) Seekable() bool { return !t.Gzip && (t.Text == nil || t.Text.Encoding == "") }

// Records is the number of pieces that ReadEntries can take a range of.
func (t *Table) Records() int {
	if t.Text != nil {
		return t.Text.Records
	}
	return t.Rows
}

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

// Count returns "1 line" or "2 lines".
func Count(n int, one, many string) string {
	if n == 1 {
		return "1 " + one
	}
	return fmt.Sprintf("%d %s", n, many)
}

// quote shows a piece of a file in a message, briefly and without control characters.
func quote[T string | []byte](text T) string {
	if len(text) > 60 {
		return fmt.Sprintf("%.50q...", string(text))
	}
	return fmt.Sprintf("%q", string(text))
}
