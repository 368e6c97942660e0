// Package text scans the records of a text file, for the formats that are built on it.
package text

import (
	"bytes"
	"regexp"

	"dprg-mpi/internal/data/datafile/stream"
	"dprg-mpi/internal/data/datafile/table"
)

// Text is the dialect of a text file, with the places from which it can be read.
// As a table's content it is table.Dense and table.Fielded.
type Text struct {
	Encoding  string // "" if the bytes need no decoding
	Delimiter string // " " stands for any run of blanks
	Width     int    // fields of a record, or 0 if that varies or is not known yet
	Comments  Comments
	Escapes   bool   // whether single quotes and backslashes quote too
	End       string // how the line after the last record begins, if there has to be one
	Header    string // a header of numbers, which would pass for a record if it came again
	Fixed     bool   // whether a standard fixes the dialect, so that no flag can be the remedy for a bad field

	// Count sets these.
	From    Mark // where the data begins
	Records int
	Marks   []Mark
}

// Document is a text file with its description.
type Document struct {
	*table.Table
	*Text
}

// Begin finds the encoding of a file, or refuses it as no text. Fields are separated by blanks until Delimiter is set.
func Begin(t *table.Table, encoding string) (Document, error) {
	d := Document{t, &Text{Delimiter: " "}}
	head, err := t.Head(512)
	if err == nil {
		d.Encoding, err = d.findEncoding(head, encoding)
	}
	t.Sequential = d.Encoding != ""
	return d, err
}

// EachLine passes on the lines as they are, each with the place after it, until visit returns false.
func (t Document) EachLine(from Mark, visit func(line []byte, after Mark) bool) error {
	s, err := t.scan(from)
	if err != nil {
		return err
	}
	defer s.in.Close()
	for {
		if line, more := s.line(); !more || !visit(bytes.TrimPrefix(line, []byte(byteOrderMark)), s.at) {
			return s.err
		}
	}
}

// banner matches the line that opens a Matrix Market file.
var banner = regexp.MustCompile(`(?i)^.{0,20}%%\s?MatrixMarket|^%MatrixMarket`)

// CutBanner returns what follows the mark of a Matrix Market file in a line.
func CutBanner(line string) (rest string, found bool) {
	rest = banner.ReplaceAllString(line, "")
	return rest, rest != line
}

// FirstLine returns the start of the first line that is not empty or a comment, and the place after it.
// A banner is no comment. It gives up after a few megabytes, and leaves errors for the reader to meet.
func (t Document) FirstLine() (string, Mark) {
	s, err := t.scan(Mark{})
	if err != nil {
		return "", Mark{}
	}
	defer s.in.Close()
	s.lines.limit = 1 << 20
	for more := true; more && s.at.Offset < 1<<22; {
		var line []byte
		if line, more = s.line(); !more {
			line = s.lines.unread
		}
		line = bytes.Trim(line[:min(len(line), table.HeadSize)], " \x00"+byteOrderMark)
		if len(bytes.TrimSpace(line)) > 0 && (!bytes.ContainsAny(line[:1], "#%`") || banner.Match(line)) {
			return string(line), s.at
		}
	}
	return "", Mark{}
}

// FirstLine is Document.FirstLine for a file that may be no text at all.
func FirstLine(file stream.File) string {
	t, err := Begin(&table.Table{File: file}, "")
	if err != nil {
		return ""
	}
	line, _ := t.FirstLine()
	return line
}
