package text

import (
	"regexp"
	"unicode/utf8"

	"dprg-mpi/internal/datafile/table"
	"dprg-mpi/internal/phrase"
)

var totalsRow = regexp.MustCompile(`^\W*(Totals?|TOTALS?|Grand [Tt]otal|Sum|SUM|Summe|Gesamt)"?:?([,;|\t]|::| +[-\d])`)

// Count goes through the whole file to count the records and leave marks among them.
func (t Document) Count(from Mark) error {
	s, err := t.scan(from)
	if err != nil {
		return err
	}
	defer s.in.Close()
	var due int64
	legacy, totals := 0, 0
	for s.next(false) {
		if s.Start.Offset >= due {
			// The marks thin out, so that a huge file has only a few thousand.
			t.Text.Marks, due = append(t.Text.Marks, s.Start), s.Start.Offset+max(1<<16, s.Start.Offset>>9)
		}
		if legacy == 0 && !utf8.Valid(s.Raw) {
			legacy = s.Start.Line + 1
		}
		if totals = 0; mayBeTotals(s.Raw) && s.Start.Record > 1 && totalsRow.Match(s.Raw) {
			totals = s.Start.Line + 1
		}
	}
	if t.Text.Records = s.at.Record; t.Text.Records > table.MaxSide {
		return t.Errorf("has more than the limit of %d lines of data", table.MaxSide)
	}
	if totals > 0 {
		t.Text.Records--
		t.Noticef("skipped line %d, a row of totals", totals)
	}
	if s.at.Comments > 0 {
		t.Noticef("skipped %s", phrase.Count(s.at.Comments, "comment line", "comment lines"))
	}
	if t.Gaps = s.at.Gaps; s.at.Gaps > 0 {
		t.Noticef("skipped %s of nothing but delimiters", phrase.Count(s.at.Gaps, "row", "rows"))
	}
	if legacy > 0 {
		t.Noticef("line %d is not UTF-8, so its text was read as Windows-1252; --encoding names another", legacy)
	}
	return s.err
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
