package text

import (
	"bytes"
	"encoding/binary"
	"regexp"
	"unicode/utf8"

	"dprg-mpi/internal/datafile/field"
	"dprg-mpi/internal/datafile/table"
	"dprg-mpi/internal/phrase"
)

var totalsRow = regexp.MustCompile(`^\W*(Totals?|TOTALS?|Grand [Tt]otal|Sum|SUM|Summe|Gesamt)"?:?([,;|\t]|::| +[-\d])`)

// Watcher looks at the records while they are counted.
type Watcher interface {
	// Passes tells whether a record, or some whole lines with their ends, need no closer look.
	Passes(text []byte) bool
	// See gets the other records, not yet split.
	See(s *Scanner) error
}

// oddities holds the lines, from 1, that the user should hear of.
type oddities struct {
	legacy, totals int
	span           [2]int // of the record with the most lines
}

// Count goes through the whole file to count the records and leave marks among them. watcher may be nil.
func (t Document) Count(from Mark, watcher Watcher) error {
	s, err := t.scan(from)
	if err != nil {
		return err
	}
	defer s.in.Close()
	var odd oddities
	var markDue, skipDue int64
	for s.next(false) {
		if s.Start.Offset >= markDue {
			// The marks thin out, so that a huge file has only a few thousand.
			t.Marks, markDue = append(t.Marks, s.Start), s.Start.Offset+max(1<<16, s.Start.Offset>>9)
			if t.Seekable() {
				t.Advance(int(s.at.Offset), int(t.Size))
			}
		}
		odd.note(s)
		if watcher != nil && !watcher.Passes(s.Raw) {
			if err := watcher.See(s); err != nil {
				return err
			}
		}
		if s.at.Offset >= skipDue {
			if s.skipPlain(watcher) {
				odd.totals = 0
			} else if len(s.lines.unread) > 512 {
				skipDue = s.at.Offset + 1<<16
			}
		}
	}
	switch t.From, t.Records, t.Gaps = from, s.at.Record, s.at.Gaps; {
	case s.err != nil:
		return s.err
	case t.Records > table.MaxSide:
		return t.Errorf("has more than the limit of %d lines of data", table.MaxSide)
	case t.End != "" && !s.ended:
		return t.Errorf("the file is truncated: no line that begins with %s ends its table; copy or download it again", t.End)
	}
	odd.report(s)
	return nil
}

func (o *oddities) note(s *Scanner) {
	if o.legacy == 0 && !utf8.Valid(s.Raw) {
		o.legacy = s.Start.Line + 1
	}
	if o.totals = 0; mayBeTotals(s.Raw) && s.Start.Record > 1 && totalsRow.Match(s.Raw) {
		o.totals = s.Start.Line + 1
	}
	if s.at.Line-s.Start.Line-1 > o.span[1]-o.span[0] {
		o.span = [2]int{s.Start.Line + 1, s.at.Line}
	}
}

func (o *oddities) report(s *Scanner) {
	if o.totals > 0 {
		s.Records--
		s.Noticef("skipped line %d, a row of totals", o.totals)
	}
	if comments := phrase.Count(s.at.Comments, "comment line", "comment lines"); s.rowLikeComment > 0 && !s.Fixed {
		s.Noticef("skipped %s, of which line %d looks like a row; if such lines are data, pass --comments no", comments, s.rowLikeComment)
	} else if s.at.Comments > 0 {
		s.Noticef("skipped %s", comments)
	}
	if s.at.Gaps > 0 {
		s.Noticef("skipped %s of nothing but delimiters", phrase.Count(s.at.Gaps, "row", "rows"))
	}
	if o.legacy > 0 {
		s.Noticef("line %d is not UTF-8, so its text was read as Windows-1252; --encoding names another", o.legacy)
	}
	if s.strayQuote > 0 {
		s.Noticef("line %d is a whole row with a quote that it does not close, so the quote was kept as text", s.strayQuote)
	}
	if o.span[0] > 0 {
		s.Noticef("lines %d to %d are one row, since a quoted field spans them; if they are several, remove the quotes", o.span[0], o.span[1])
	}
}

// mayBeTotals spares nearly all lines the regular expression.
func mayBeTotals(line []byte) bool {
	if line[0] == '"' {
		line = line[1:]
	}
	switch string(line[:min(3, len(line))]) {
	case "Tot", "TOT", "Gra", "Sum", "SUM", "Ges":
		return true
	}
	return false
}

// skipPlain moves past the whole lines that have been read ahead, if each is plainly one record.
func (s *Scanner) skipPlain(watcher Watcher) bool {
	text := s.lines.whole()
	if len(text) == 0 || bytes.IndexByte(text, '"') >= 0 || watcher != nil && !watcher.Passes(text) || !digitsLead(text) {
		return false
	}
	if returns := bytes.Count(text, []byte("\r")); returns > 0 && returns != bytes.Count(text, []byte("\r\n")) {
		return false
	}
	lines := bytes.Count(text, []byte("\n"))
	s.skip(len(text), lines)
	s.at.Record += lines
	return true
}

// digitsLead tells whether text is ASCII and each of its lines begins with a digit. It tests eight bytes at a time.
func digitsLead(text []byte) bool {
	const ones, tops = 0x0101010101010101, 0x8080808080808080
	var wrong uint64
	rest := text
	for ; len(rest) > 8; rest = rest[8:] {
		these, following := binary.LittleEndian.Uint64(rest), binary.LittleEndian.Uint64(rest[1:])
		// In ASCII, adding to a byte sets its top bit from a threshold on, and carries no further.
		notEnd, notDigit := (these^'\n'*ones)+0x7f*ones, (following^'0'*ones)+(0x80-10)*ones
		wrong |= these | notDigit&^notEnd
	}
	for k, c := range rest {
		if c >= utf8.RuneSelf || c == '\n' && k+1 < len(rest) && !field.IsDigit(rest[k+1]) {
			return false
		}
	}
	return wrong&tops == 0 && field.IsDigit(text[0])
}
