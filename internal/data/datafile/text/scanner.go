package text

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"dprg-mpi/internal/data/datafile/field"
	"dprg-mpi/internal/data/datafile/stream"
	"dprg-mpi/internal/message/fault"
	"dprg-mpi/internal/message/phrase"
	"dprg-mpi/internal/node/memory"
)

// maxQuotedLines bounds one field; more is taken for a quote that was never closed.
const maxQuotedLines = 1000

// ErrOpenQuote is in the error about a quote that never ends.
var ErrOpenQuote = errors.New("opens a quote that is not properly closed; close or remove it")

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
	Start  Mark     // before the current record
	Raw    []byte   // the record, like Fields valid until the next
	Fields [][]byte // trimmed and unquoted

	in     *stream.Reader
	lines  lines
	at     Mark // after the current record
	ending int  // the size of the end of the last line read
	joined []byte
	ahead  [][]byte // the fields of the line after an open quote
	err    error
	ended  bool // whether the line that Text.End marks was met

	ragged    bool // whether records may have another width than the usual
	keepGaps  bool // whether rows of bare delimiters are returned too
	fieldCost int  // the bytes of memory that the caller needs for each field

	// The first line of each of these kinds, from 1, for notices.
	rowLikeComment, strayQuote int
}

func (t Document) scan(from Mark) (*Scanner, error) {
	in, text, err := t.openText(from.Offset)
	if err != nil {
		return nil, err
	}
	return &Scanner{Document: t, in: in, lines: lines{source: text, path: t.Path, limit: maxLine}, at: from,
		fieldCost: 64}, nil
}

// line moves past the next line, and returns it.
func (s *Scanner) line() ([]byte, bool) {
	line, size := s.lines.peek()
	if size == 0 {
		if errors.Is(s.lines.err, errTooLong) {
			s.err = s.Errorf("line %d is longer than %d MiB; save data this wide as .npy", s.at.Line+1, maxLine>>20)
		} else if !errors.Is(s.lines.err, io.EOF) {
			s.err = s.lines.err
		}
		return nil, false
	}
	s.ending = size - len(line)
	s.skip(size, 1)
	return line, true
}

func (s *Scanner) skip(size, lines int) {
	s.lines.unread = s.lines.unread[size:]
	s.at.Offset += int64(size)
	s.at.Line += lines
}

// next moves to the next record. Unless split is set, it may leave Fields unset.
func (s *Scanner) next(split bool) bool {
	for s.err == nil && !s.ended {
		var more bool
		s.Start = s.at
		if s.Raw, more = s.line(); !more || len(s.Raw) > 1<<18 && !s.hasRoom() {
			return false
		}
		switch {
		case isPlain(s.Raw):
			if split {
				s.Split()
			}
		case !s.examine():
			continue
		case s.at.Gaps > s.Start.Gaps:
			if s.keepGaps {
				return true
			}
			continue
		}
		s.at.Record++
		return true
	}
	return false
}

// isPlain tells at a glance that a line is one whole record.
func isPlain(line []byte) bool {
	text := line
	for len(text) > 1 && (text[0] == ' ' || text[0] == '-') {
		text = text[1:]
	}
	return len(text) > 0 && (field.IsDigit(text[0]) || text[0]|0x20-'a' < 26) && bytes.IndexByte(line, '"') < 0
}

// hasRoom refuses a line whose fields would not fit into memory.
func (s *Scanner) hasRoom() bool {
	fields := 1 + bytes.Count(s.Raw, []byte(s.Delimiter))
	if s.Delimiter == " " {
		fields += bytes.Count(s.Raw, []byte("\t"))
	}
	what := fmt.Sprintf("%s: line %d, with %s,", s.Path, s.at.Line, phrase.Count(fields, "field", "fields"))
	s.err = memory.Check(what, float64(fields)*float64(s.fieldCost)+float64(len(s.Raw))*float64(s.fieldCost/64))
	return s.err == nil
}

// examine splits a line that may be no record or only the start of one. It tells
// whether it gave a record, or a row of bare delimiters, which it counts.
func (s *Scanner) examine() bool {
	s.Raw = bytes.TrimPrefix(s.Raw, []byte(byteOrderMark))
	text := bytes.TrimLeft(s.Raw, " \t\x00\x1a")
	if len(text) == 0 && (s.Delimiter != "\t" || bytes.IndexByte(s.Raw, '\t') < 0) {
		return false
	}
	if s.ended = s.End != "" && bytes.HasPrefix(bytes.TrimLeft(text, `"`), []byte(s.End)); s.ended {
		return false
	}
	if s.isComment(text) {
		s.at.Comments++
		return false
	}
	if !s.split(false) && !s.closeQuote() {
		return false
	}
	if !slices.ContainsFunc(s.Fields, func(cell []byte) bool { return len(cell) > 0 }) {
		s.at.Gaps++
	}
	return true
}

// closeQuote goes on with a record whose first line leaves a quote open.
func (s *Scanner) closeQuote() bool {
	s.joined = append(s.joined[:0], s.Raw...)
	if s.Raw = s.joined; s.isStray() {
		s.strayQuote = cmp.Or(s.strayQuote, s.at.Line)
		return true
	}
	for {
		s.joined = append(s.joined, "\r\n"[2-s.ending:]...)
		line, more := s.line()
		if !more || s.at.Line-s.Start.Line > maxQuotedLines || len(s.joined) > maxLine/4 {
			s.err = cmp.Or(s.err, fault.Input("%s: line %d %w", s.Path, s.Start.Line+1, ErrOpenQuote))
			return false
		}
		s.joined = append(s.joined, line...)
		if s.Raw = s.joined; bytes.IndexByte(line, '"') >= 0 && (len(s.Raw) <= 1<<18 || s.hasRoom()) && s.split(false) {
			return true
		} else if s.err != nil {
			return false
		}
	}
}

// isStray tells whether an open quote is just a character of its field, since the line is a whole row
// without it, and so is the next: they have as many fields, and numbers in the same places. If so it sets Fields.
func (s *Scanner) isStray() bool {
	line := s.Raw
	next, size := s.lines.peek()
	if len(next) > 1<<18 {
		return false
	} else if size == 0 && s.Delimiter == "\t" {
		next = line // the last line is judged alone
	}
	s.Raw, s.Fields, s.ahead = next, s.ahead, s.Fields
	s.split(true)
	s.Raw, s.Fields, s.ahead = line, s.ahead, s.Fields
	s.split(true)
	if len(s.Fields) < 2 || len(s.Fields) != len(s.ahead) {
		return false
	}
	numbers := 0
	for k, cell := range s.Fields {
		mine, other := field.Classify(cell), field.Classify(s.ahead[k])
		opens := bytes.HasPrefix(cell, []byte(`"`)) || bytes.HasSuffix(s.ahead[k], []byte(`"`))
		if mine.IsNumber() && other.IsNumber() {
			numbers++
		} else if mine != other && mine != field.Gap && other != field.Gap && !opens {
			return false
		}
	}
	// Between tabs, quotes are seldom meant as such.
	return numbers > 0 || s.Delimiter == "\t" && s.Width == len(s.Fields)
}

// Comments says what becomes of a line that begins with #, % or // but otherwise looks like a row.
type Comments int

// By default a tag such as #N/A or #rock begins a row, unless blanks separate the fields, and #7 begins a comment.
const (
	SomeAreRows Comments = iota
	AllAreRows
	NoneAreRows
)

func (s *Scanner) isComment(text []byte) bool {
	rest, slashes := bytes.CutPrefix(text, []byte("//"))
	switch {
	case slashes:
	case len(text) > 0 && (text[0] == '#' || text[0] == '%'):
		rest = text[1:]
	default:
		return bytes.HasPrefix(text, []byte("```"))
	}
	if s.Comments == NoneAreRows || len(rest) == 0 || strings.IndexByte(" \t", rest[0]) >= 0 ||
		!s.split(false) || len(s.Fields) < 2 || s.Width > 0 && len(s.Fields) != s.Width {
		return true
	}
	numbered := field.Classify(bytes.TrimLeft(s.Fields[0], "#%")).IsNumber()
	if !slashes && !numbered && s.Delimiter != " " && rest[0] != '#' && rest[0] != '%' {
		return false
	}
	if !numbered && !slices.ContainsFunc(s.Fields, func(cell []byte) bool { return field.Classify(cell).IsNumber() }) {
		return true
	}
	if s.Comments != AllAreRows {
		s.rowLikeComment = cmp.Or(s.rowLikeComment, s.at.Line)
	}
	return s.Comments != AllAreRows
}

// Faultf returns an error about the current record.
func (s *Scanner) Faultf(format string, args ...any) error {
	return s.Errorf("line %d %s", s.Start.Line+1, fmt.Sprintf(format, args...))
}
