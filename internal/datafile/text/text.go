// Package text scans the records of a text file, for the formats that are built on it.
package text

import (
	"bytes"
	"regexp"

	"dprg-mpi/internal/datafile/table"
)

// Text is the dialect of a text file, with the places from which it can be read.
// As a table's content it is table.Dense and table.Fielded.
type Text struct {
	Encoding  string // "" if the bytes need no decoding
	Delimiter string // " " stands for any run of blanks
	Width     int    // fields of a record
	Records   int
	Marks     []Mark
	Fixed     bool // whether a standard fixes the dialect, so that no flag can be the remedy for a bad field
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

// FirstLine returns the first line that is not empty or a comment, and the place after it. A banner is no comment.
func (t Document) FirstLine() (string, Mark, error) {
	s, err := t.scan(Mark{})
	if err != nil {
		return "", Mark{}, err
	}
	defer s.in.Close()
	for s.lines.Scan() {
		line := bytes.Trim(s.lines.Bytes(), " \x00"+byteOrderMark)
		if len(bytes.TrimSpace(line)) > 0 && (!bytes.ContainsAny(line[:1], "#%`") || Banner.Match(line)) {
			return string(line), s.at, nil
		}
	}
	s.next(false)
	return "", s.at, s.err
}

// Banner matches the line that opens a Matrix Market file.
var Banner = regexp.MustCompile(`(?i)^.{0,20}%%\s?MatrixMarket|^%MatrixMarket`)
