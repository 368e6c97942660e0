package text

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"

	"dprg-mpi/internal/datafile/field"
	"dprg-mpi/internal/datafile/stream"
)

const (
	maxLine        = 1 << 28 // bytes
	maxQuotedLines = 1000    // in one field; more is taken for a quote that was never closed
)

// Mark is a place in a text file from which reading can start.
type Mark struct {
	Offset   int64
	Line     int // lines before it
	Record   int // records before it
	Gaps     int // rows of bare delimiters before it
	Comments int // before it
}

// Scanner reads the records of a text file: its lines, less the empty ones and
// the comments, with a quoted field free to span several.
type Scanner struct {
	Document
	in     *stream.Reader
	lines  *bufio.Scanner
	at     Mark     // after the current record
	Start  Mark     // before it
	Raw    []byte   // the record, like Fields valid until the next
	Fields [][]byte // trimmed and unquoted
	joined []byte
	ragged bool // whether records may have another width than the usual
	err    error
}

func (t Document) scan(from Mark) (*Scanner, error) {
	in, text, err := t.openText(from.Offset)
	if err != nil {
		return nil, err
	}
	s := &Scanner{Document: t, in: in, lines: bufio.NewScanner(text), at: from}
	s.lines.Buffer(make([]byte, 1<<16), maxLine)
	s.lines.Split(s.cutLine)
	return s, nil
}

// cutLine ends a line at LF, CR or CR LF. It looks through a window, or every
// line of a file without LF would cost a search of the whole buffer.
func (s *Scanner) cutLine(data []byte, atEOF bool) (int, []byte, error) {
	const window = 1024
	end := len(data)
	for from := 0; from < end; from += window {
		part := data[from:min(from+window, end)]
		if k := bytes.IndexByte(part, '\n'); k >= 0 {
			end, part = from+k, part[:k]
		}
		if k := bytes.IndexByte(part, '\r'); k >= 0 {
			end = from + k
		}
	}
	if len(data) == 0 || !atEOF && (end == len(data) || end == len(data)-1 && data[end] == '\r') {
		return 0, nil, nil
	}
	advance := min(end+1, len(data))
	if advance < len(data) && data[end] == '\r' && data[advance] == '\n' {
		advance++
	}
	s.at.Offset += int64(advance)
	s.at.Line++
	return advance, data[:end], nil
}

// next moves to the next record. Unless split is set, it may leave fields unset.
func (s *Scanner) next(split bool) bool {
	for s.Start = s.at; s.err == nil && s.lines.Scan(); s.Start = s.at {
		s.Raw = s.lines.Bytes()
		if len(s.Raw) > 0 && field.IsDigit(s.Raw[0]) && bytes.IndexByte(s.Raw, '"') < 0 {
			if split {
				s.split()
			}
		} else if !s.examine() {
			continue
		}
		s.at.Record++
		return true
	}
	if s.err == nil {
		s.err = s.lines.Err()
	}
	if errors.Is(s.err, bufio.ErrTooLong) {
		s.err = s.Errorf("line %d is longer than %d MiB; save data this wide as .npy", s.at.Line+1, maxLine>>20)
	}
	return false
}

// examine splits a line that may be no record or only the start of one, and tells whether it gave one.
func (s *Scanner) examine() bool {
	s.Raw = bytes.TrimPrefix(s.Raw, []byte(byteOrderMark))
	text := bytes.TrimLeft(s.Raw, " \t\x00\x1a")
	if len(text) == 0 && (s.Text.Delimiter != "\t" || bytes.IndexByte(s.Raw, '\t') < 0) {
		return false
	}
	if s.isComment(text) {
		s.at.Comments++
		return false
	}
	for !s.split() {
		s.joined = append(append(s.joined[:0], s.Raw...), '\n')
		if s.at.Line-s.Start.Line > maxQuotedLines || !s.lines.Scan() {
			if s.err = s.lines.Err(); s.err == nil {
				s.err = s.Faultf("opens a quote that is not properly closed; close or remove it")
			}
			return false
		}
		s.joined = append(s.joined, s.lines.Bytes()...)
		s.Raw = s.joined
	}
	for _, cell := range s.Fields {
		if len(cell) > 0 {
			return true
		}
	}
	s.at.Gaps++
	return false
}

// isComment spares a full row that merely begins with #, such as a tag or a spreadsheet's #N/A.
func (s *Scanner) isComment(text []byte) bool {
	if len(text) == 0 || text[0] != '#' && text[0] != '%' {
		return bytes.HasPrefix(text, []byte("//")) || bytes.HasPrefix(text, []byte("```"))
	}
	if s.Text.Delimiter == " " || len(text) == 1 || bytes.IndexByte([]byte(" \t#%"), text[1]) >= 0 || !s.split() {
		return true
	}
	return len(s.Fields) < 2 || s.Text.Width > 0 && len(s.Fields) != s.Text.Width || field.Classify(bytes.TrimLeft(s.Fields[0], "#%")).IsNumber()
}

// split cuts the record into fields, and returns false if a quote is left open.
func (s *Scanner) split() bool {
	s.Fields = s.Fields[:0]
	line, delimiter := s.Raw, s.Text.Delimiter
	blanks := delimiter == " "
	if blanks {
		line = trim(line)
	}
	for {
		for len(line) > 0 && (line[0] == ' ' || blanks && line[0] == '\t') {
			line = line[1:]
		}
		end := -1
		if len(line) > 0 && line[0] == '"' {
			closing := closingQuote(line)
			if closing < 0 {
				return false
			}
			if end = fieldEnd(line, closing+1, delimiter); len(trim(line[closing+1:end])) == 0 {
				s.Fields = append(s.Fields, trim(unescape(line[1:closing])))
			} else if end = -1; bytes.IndexByte(line[:closing], '\n') >= 0 {
				return false
			}
		}
		if end < 0 { // not quoted, or only in part, as in: "Big" Apple
			end = fieldEnd(line, 0, delimiter)
			s.Fields = append(s.Fields, trim(line[:end]))
		}
		if end == len(line) {
			return true
		}
		line = line[end+len(delimiter):]
	}
}

func fieldEnd(line []byte, from int, delimiter string) int {
	first, other := delimiter[0], delimiter[0]
	if delimiter == " " {
		other = '\t'
	}
	for k := from; k < len(line); k++ {
		if (line[k] == first || line[k] == other) && (len(delimiter) == 1 || bytes.HasPrefix(line[k:], []byte(delimiter))) {
			return k
		}
	}
	return len(line)
}

func closingQuote(cell []byte) int {
	for k := 1; k < len(cell); k++ {
		if cell[k] == '"' {
			if k++; k == len(cell) || cell[k] != '"' {
				return k - 1
			}
		}
	}
	return -1
}

func unescape(text []byte) []byte {
	if bytes.IndexByte(text, '"') < 0 {
		return text
	}
	return bytes.ReplaceAll(text, []byte(`""`), []byte(`"`))
}

func trim(text []byte) []byte {
	for len(text) > 0 && (text[0] == ' ' || text[0] == '\t') {
		text = text[1:]
	}
	for n := len(text); n > 0 && (text[n-1] == ' ' || text[n-1] == '\t'); n-- {
		text = text[:n-1]
	}
	return text
}

// Faultf returns an error about the current record.
func (s *Scanner) Faultf(format string, args ...any) error {
	return s.Errorf("line %d %s", s.Start.Line+1, fmt.Sprintf(format, args...))
}
