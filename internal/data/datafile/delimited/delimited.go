// Package delimited reads tables in text. It tells their dialect, header and kinds of columns
// from the content, or from the preamble where they come as GEO, GCT or ARFF.
package delimited

import (
	"cmp"
	"encoding/gob"

	"dprg-mpi/internal/data/datafile/field"
	"dprg-mpi/internal/data/datafile/stream"
	"dprg-mpi/internal/data/datafile/table"
	"dprg-mpi/internal/data/datafile/text"
	"dprg-mpi/internal/message/phrase"
)

// Format takes any file, so it is the last to be tried.
type Format struct{}

// content is what the other agents get of an inspected file.
type content struct {
	*text.Text
	profile []field.Tally // of the first rows
}

func init() { gob.Register(&content{}) }

// Profile implements table.Profiled.
func (c *content) Profile() []field.Tally { return c.profile }

// Is tells whether a table was read by this package, so that its header may have been a guess.
func Is(t *table.Table) bool {
	_, is := t.Content.(*content)
	return is
}

// sampleRows is how many records the dialect and the header are judged from.
const sampleRows = 1000

// sheet is a file under inspection.
type sheet struct {
	text.Document
	asked   table.Options // resolved
	profile []field.Tally
}

// inspect has read fill in the table.
func inspect(t *table.Table, options table.Options, read func(*sheet) error) error {
	options, err := resolve(options)
	if err != nil {
		return err
	}
	document, err := text.Begin(t, options.Encoding)
	if err != nil {
		return err
	}
	s := &sheet{Document: document, asked: options}
	err = read(s)
	if t.Content = (&content{s.Text, s.profile}); s.Encoding != "" {
		t.Format += " in " + s.Encoding
	}
	return err
}

// Recognizes implements table.Format.
func (Format) Recognizes(stream.File, []byte) bool { return true }

// Inspect implements table.Format.
func (Format) Inspect(t *table.Table, options table.Options) error {
	return inspect(t, options, (*sheet).readPlain)
}

func (t *sheet) readPlain() error {
	var from text.Mark
	first, after := t.FirstLine()
	if declared := excelDelimiter.FindStringSubmatch(first); declared != nil && declared[1] != `"` {
		t.asked.Delimiter, from = cmp.Or(t.asked.Delimiter, declared[1]), after
	}
	records, err := t.findDialect(from)
	t.Format = cmp.Or(delimiterNames[t.Delimiter], phrase.Quote(t.Delimiter)) + "-separated text"
	if err != nil || len(records) == 0 {
		return err
	}
	body, err := t.findHeader(records, t.asked.Header)
	if err != nil || len(body) == 0 {
		return err
	}
	if skipped := len(records) - len(body); skipped > 0 {
		from = records[skipped-1].End
		gaps := body[0].Start.Gaps - from.Gaps
		// Rows of bare delimiters keep their positions, unless they set off a title.
		if from.Record, from.Gaps = 0, 0; t.Names == nil {
			from.Gaps = -gaps
		}
	}
	err = t.readBody(from, body)
	t.leaveOutPLINK()
	return err
}

// readFramed reads the rows below a preamble that gave the names of the columns.
func (t *sheet) readFramed(from text.Mark, names [][]byte) error {
	for _, name := range names {
		t.Names = append(t.Names, field.Clean(name))
	}
	t.Cols, t.Width, from.Record, from.Gaps = len(names), len(names), 0, 0
	body, err := t.Sample(from, sampleRows)
	if err != nil {
		return err
	}
	if len(body) == 0 || t.Cols == 0 {
		return t.Errorf("is a %s file whose table is empty", t.Format)
	}
	return t.readBody(from, body)
}

// readBody counts the rows, and finds the decimal mark and the kinds of the columns. body is the first of the rows.
func (t *sheet) readBody(from text.Mark, body []text.Line) error {
	w := newWatcher(t, body)
	if err := t.Count(from, w); err != nil {
		return err
	}
	if t.asked.Decimal != "" {
		t.Decimal = t.asked.Decimal[0]
	} else {
		w.vote.Apply(t.Document)
	}
	t.Rows, body = t.Records, body[:min(len(body), t.Records)]
	t.profile = profileOf(body, t.Cols)
	t.findLeftOut(body, w.late)
	return nil
}
