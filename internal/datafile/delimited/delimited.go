// Package delimited reads tables in text, and tells their dialect, header and kinds of columns from the content.
package delimited

import (
	"cmp"
	"encoding/gob"
	"slices"
	"strings"

	"dprg-mpi/internal/datafile/field"
	"dprg-mpi/internal/datafile/stream"
	"dprg-mpi/internal/datafile/table"
	"dprg-mpi/internal/datafile/text"
	"dprg-mpi/internal/phrase"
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

// sheet is a file under inspection.
type sheet struct {
	text.Document
	profile []field.Tally
}

// Recognizes implements table.Format.
func (Format) Recognizes(stream.File, []byte) bool { return true }

// Inspect implements table.Format.
func (Format) Inspect(t *table.Table, options table.Options) error {
	options, err := resolve(options)
	if err != nil {
		return err
	}
	document, err := text.Begin(t, options.Encoding)
	if err != nil {
		return err
	}
	s := &sheet{Document: document}
	err = s.inspect(options)
	t.Content = &content{s.Text, s.profile}
	return err
}

func (t *sheet) inspect(options table.Options) error {
	first, after, err := t.FirstLine()
	if err != nil {
		return err
	}
	var from text.Mark
	if declared := excelDelimiter.FindStringSubmatch(first); declared != nil && declared[1] != `"` {
		options.Delimiter, from = cmp.Or(options.Delimiter, declared[1]), after
	}
	if options.Delimiter == "" {
		options.Delimiter = t.findDelimiter()
	}
	t.Text.Delimiter = options.Delimiter
	t.Format = cmp.Or(delimiterNames[options.Delimiter], phrase.Quote(options.Delimiter)) + "-separated text"
	if t.Text.Encoding != "" {
		t.Format += " in " + t.Text.Encoding
	}

	records, err := t.Sample(from, 1000)
	if err != nil || len(records) == 0 {
		return err
	}
	t.Cols = usualWidth(records)
	t.Text.Width = t.Cols
	// Only now can a comment be told from a row that begins with #.
	records = slices.DeleteFunc(records, func(r text.Line) bool {
		return len(r.Fields) != t.Cols && strings.IndexAny(strings.TrimSpace(r.Raw), "#%") == 0
	})
	body, err := t.findHeader(records, options.Header)
	if err != nil || len(body) == 0 {
		return err
	}
	if options.Decimal != "" {
		t.Decimal = options.Decimal[0]
	} else {
		t.Decimal = t.FindDecimal(body)
	}
	// Rows of bare delimiters keep their positions, unless they set off a title.
	if skipped := len(records) - len(body); skipped > 0 {
		from = body[0].Start
		from.Record, from.Gaps = 0, from.Gaps-records[skipped-1].End.Gaps
		if t.Names == nil {
			from.Gaps = 0
		}
	}
	if err := t.Count(from); err != nil {
		return err
	}
	t.Rows, body = t.Text.Records, body[:min(len(body), t.Text.Records)]
	t.profile = profileOf(body, t.Cols)
	t.findLeftOut(body)
	return nil
}

// Is tells whether a table was read by this package, so that its header may have been a guess.
func Is(t *table.Table) bool {
	_, is := t.Content.(*content)
	return is
}
