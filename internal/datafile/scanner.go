package datafile

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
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

// scanner reads the records of a text file: its lines, less the empty ones and
// the comments, with a quoted field free to span several.
type scanner struct {
	*Table
	in     *input
	lines  *bufio.Scanner
	at     Mark     // after the current record
	start  Mark     // before it
	raw    []byte   // the record, like fields valid until the next
	fields [][]byte // trimmed and unquoted
	joined []byte
	err    error
}

func (t *Table) scan(from Mark) (*scanner, error) {
	in, text, err := t.openText(from.Offset)
	if err != nil {
		return nil, err
	}
	s := &scanner{Table: t, in: in, lines: bufio.NewScanner(text), at: from}
	s.lines.Buffer(make([]byte, 1<<16), maxLine)
	s.lines.Split(s.cutLine)
	return s, nil
}

// cutLine ends a line at LF, CR or CR LF. It looks through a window, or every
// line of a file without LF would cost a search of the whole buffer.
func (s *scanner) cutLine(data []byte, atEOF bool) (int, []byte, error) {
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
func (s *scanner) next(split bool) bool {
	for s.start = s.at; s.err == nil && s.lines.Scan(); s.start = s.at {
		s.raw = s.lines.Bytes()
		if len(s.raw) > 0 && isDigit(s.raw[0]) && bytes.IndexByte(s.raw, '"') < 0 {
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
		s.err = s.errorf("line %d is longer than %d MiB; save data this wide as .npy", s.at.Line+1, maxLine>>20)
	}
	return false
}

// examine splits a line that may be no record or only the start of one, and tells whether it gave one.
func (s *scanner) examine() bool {
	s.raw = bytes.TrimPrefix(s.raw, []byte(byteOrderMark))
	text := bytes.TrimLeft(s.raw, " \t\x00\x1a")
	if len(text) == 0 && (s.Text.Delimiter != "\t" || bytes.IndexByte(s.raw, '\t') < 0) {
		return false
	}
	if s.isComment(text) {
		s.at.Comments++
		return false
	}
	for !s.split() {
		s.joined = append(append(s.joined[:0], s.raw...), '\n')
		if s.at.Line-s.start.Line > maxQuotedLines || !s.lines.Scan() {
			if s.err = s.lines.Err(); s.err == nil {
				s.err = s.faultf("opens a quote that is not properly closed; close or remove it")
			}
			return false
		}
		s.joined = append(s.joined, s.lines.Bytes()...)
		s.raw = s.joined
	}
	for _, field := range s.fields {
		if len(field) > 0 {
			return true
		}
	}
	s.at.Gaps++
	return false
}

// isComment spares a full row that merely begins with #, such as a tag or a spreadsheet's #N/A.
func (s *scanner) isComment(text []byte) bool {
	if len(text) == 0 || text[0] != '#' && text[0] != '%' {
		return bytes.HasPrefix(text, []byte("//")) || bytes.HasPrefix(text, []byte("```"))
	}
	if s.Text.Delimiter == " " || len(text) == 1 || bytes.IndexByte([]byte(" \t#%"), text[1]) >= 0 || !s.split() {
		return true
	}
	return len(s.fields) < 2 || s.Text.Width > 0 && len(s.fields) != s.Text.Width || classify(bytes.TrimLeft(s.fields[0], "#%")).isNumber()
}

// split cuts the record into fields, and returns false if a quote is left open.
func (s *scanner) split() bool {
	s.fields = s.fields[:0]
	line, delimiter := s.raw, s.Text.Delimiter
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
				s.fields = append(s.fields, trim(unescape(line[1:closing])))
			} else if end = -1; bytes.IndexByte(line[:closing], '\n') >= 0 {
				return false
			}
		}
		if end < 0 { // not quoted, or only in part, as in: "Big" Apple
			end = fieldEnd(line, 0, delimiter)
			s.fields = append(s.fields, trim(line[:end]))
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

func closingQuote(field []byte) int {
	for k := 1; k < len(field); k++ {
		if field[k] == '"' {
			if k++; k == len(field) || field[k] != '"' {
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

func isDigit(c byte) bool { return c-'0' < 10 }

// faultf returns an error about the current record.
func (s *scanner) faultf(format string, args ...any) error {
	return s.errorf("line %d %s", s.start.Line+1, fmt.Sprintf(format, args...))
}
