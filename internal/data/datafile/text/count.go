package text

import (
	"regexp"
	"unicode/utf8"

	"dprg-mpi/internal/data/datafile/stream"
	"dprg-mpi/internal/data/datafile/table"
	"dprg-mpi/internal/message/phrase"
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

// counter goes through a whole file.
type counter struct {
	*Scanner
	oddities
	watcher  Watcher
	surveyed []table.Stretch // from here on

	markDue, skipDue int64 // offsets
}

// Count goes through the whole file to count the records and leave marks among them. watcher may be nil.
func (t Document) Count(from Mark, watcher Watcher) error {
	s, err := t.scan(from)
	if err != nil {
		return err
	}
	defer func() { s.in.Close() }() // which a jump replaces
	c := &counter{Scanner: s, watcher: watcher}
	if t.Seekable() && t.End == "" && t.Member == (stream.Member{}) {
		c.surveyed = t.Surveyed
	}
	for s.next(false) {
		c.mark(s.Start)
		if c.note(s); watcher != nil && !watcher.Passes(s.Raw) {
			s.err = watcher.See(s)
		}
		if s.err == nil {
			c.skipPlain()
			s.err = c.jump()
		}
	}
	switch t.From, t.Records, t.Gaps = from, s.at.Record, s.at.Gaps; {
	case s.err != nil:
		return s.err
	case t.Records > table.MaxSide:
		return t.Errorf("has more than the limit of %d lines of data", table.MaxSide)
	case t.End != "" && !s.ended:
		return t.Errorf("the file is truncated: no line that begins with %s ends its table; copy or download it again",
			t.End)
	}
	c.report(s)
	return nil
}

// mark leaves a mark if one is due. They thin out, so that a huge file has only a few thousand.
func (c *counter) mark(at Mark) {
	if at.Offset >= c.markDue {
		c.Marks, c.markDue = append(c.Marks, at), at.Offset+max(1<<16, at.Offset>>9)
		if c.Seekable() {
			c.Advance(int(at.Offset), int(c.Size))
		}
	}
}

// skipPlain moves past the whole lines that have been read ahead, if each is plainly one record.
func (c *counter) skipPlain() {
	if c.at.Offset < c.skipDue || len(c.lines.unread) <= 512 {
		return
	}
	text := c.lines.whole()
	if len(c.surveyed) > 0 && c.surveyed[0].Offset >= c.at.Offset {
		text = text[:min(int64(len(text)), c.surveyed[0].Offset-c.at.Offset)]
	}
	if n := plainLines(text, false); n > 0 && (c.watcher == nil || c.watcher.Passes(text)) {
		c.skip(len(text), n)
		c.at.Record, c.totals = c.at.Record+n, 0
	} else {
		c.skipDue = c.at.Offset + 1<<16
	}
}

// jump moves past the surveyed stretches that begin here.
func (c *counter) jump() error {
	from := c.at.Offset
	for ; len(c.surveyed) > 0 && c.surveyed[0].Offset <= c.at.Offset; c.surveyed = c.surveyed[1:] {
		if next := c.surveyed[0]; next.Offset == c.at.Offset && c.passes(next) {
			c.mark(c.at)
			c.at.Offset, c.at.Line, c.at.Record, c.totals = next.End, c.at.Line+next.Lines, c.at.Record+next.Lines, 0
		}
	}
	if c.at.Offset == from {
		return nil
	}
	in, err := c.Open(c.at.Offset)
	if err != nil {
		return err
	}
	c.in.Close()
	c.in, c.lines.source, c.lines.unread, c.lines.err = in, in, nil, nil
	return nil
}

// passes shows the watcher a line with the marks that a stretch has.
func (c *counter) passes(s table.Stretch) bool {
	line := []byte("0")
	if s.Points {
		line = append(line, '.')
	}
	if s.Commas {
		line = append(line, ',')
	}
	return c.watcher == nil || c.watcher.Passes(append(line, '\n'))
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
		s.Noticef("skipped %s, of which line %d looks like a row; if such lines are data, pass --comments no",
			comments, s.rowLikeComment)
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
		s.Noticef("line %d is a whole row with a quote that it does not close, so the quote was kept as text",
			s.strayQuote)
	}
	if o.span[0] > 0 {
		s.Noticef("lines %d to %d are one row, since a quoted field spans them; if they are several, remove the quotes",
			o.span[0], o.span[1])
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
