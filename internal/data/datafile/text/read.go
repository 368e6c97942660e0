package text

import (
	"cmp"
	"math"
	"slices"
	"sort"

	"dprg-mpi/internal/data/datafile/field"
	"dprg-mpi/internal/data/datafile/table"
	"dprg-mpi/internal/message/phrase"
)

// seek returns a scanner whose next record is the one with this number.
func (t Document) seek(record int) (*Scanner, error) {
	marks := t.Marks
	s, err := t.scan(marks[sort.Search(len(marks), func(k int) bool { return marks[k].Record > record })-1])
	for err == nil && s.at.Record < record && s.next(false) {
	}
	return s, err
}

// Shortcut reads up to most records from the start of some whole lines, one to a line,
// as far as they are simple enough. It returns their size and their number.
type Shortcut func(lines []byte, most int) (size, records int)

// EachRecord visits a range of records, which have Width fields if that is set, but for those that a shortcut takes.
func (t Document) EachRecord(r table.Range, shortcut Shortcut, visit func(*Scanner) error) error {
	s, err := t.seek(r.First)
	if err != nil {
		return err
	}
	defer s.in.Close()
	s.ragged = t.Width == 0
	var due int64
	for end := r.First + r.Count; s.at.Record < end; {
		if err := s.row(); err != nil {
			return err
		}
		if err := visit(s); err != nil {
			return err
		}
		if shortcut != nil {
			size, records := shortcut(s.lines.whole(), end-s.at.Record)
			s.skip(size, records)
			s.at.Record += records
		}
		if s.at.Offset >= due {
			t.Advance(s.at.Record-r.First, r.Count)
			due = s.at.Offset + 1<<20
		}
	}
	return nil
}

// row moves to a record that must be there.
func (s *Scanner) row() error {
	if !s.next(true) {
		return cmp.Or(s.err, s.Errorf("changed while it was being read"))
	}
	if s.Header != "" && string(s.Raw) == s.Header {
		return s.Faultf("repeats the header; remove it, or pass --header no if both are data")
	}
	if len(s.Fields) == s.Width {
		return nil
	}
	return s.fit()
}

// fit checks the width of the record. A delimiter more or less at its end does no harm.
func (s *Scanner) fit() error {
	found := len(s.Fields)
	for len(s.Fields) > s.Width && len(s.Fields[len(s.Fields)-1]) == 0 {
		s.Fields = s.Fields[:len(s.Fields)-1]
	}
	if found == s.Width-1 && s.LeftOut[found] == table.Blank {
		s.Fields = append(s.Fields, nil)
	}
	if len(s.Fields) != s.Width && !s.ragged {
		return s.Faultf("has %s where the others have %d: %s; mend it, or put \"# \" before it",
			phrase.Count(found, "field", "fields"), s.Width, phrase.Quote(s.Raw))
	}
	return nil
}

// Number reads a field that is finite or, if that is allowed, missing.
func (s *Scanner) Number(col int, mayBeMissing bool) (float64, error) {
	cell := s.Fields[col]
	value, ok := field.Number(cell, s.Decimal)
	if ok && s.Missing.HasNumber(value) || !ok && s.Missing.HasWord(cell) {
		value, ok = math.NaN(), true
	}
	if ok && (value-value == 0 || mayBeMissing && math.IsNaN(value)) {
		return value, nil
	}
	cause, remedy := "not a number", "mend it"
	_, point := field.Number(cell, '.')
	switch _, comma := field.Number(cell, ','); {
	case ok && math.IsNaN(value):
		cause, remedy = "a missing value", cmp.Or(s.Remedy, "fill it in, remove the row")
	case ok:
		cause = "infinite"
	case (point || comma) && !s.Fixed:
		return 0, s.Faultf("has %s in column %s, and the file leaves its decimal mark in doubt; "+
			"write plain numbers, or pass --decimal point or --decimal comma", phrase.Quote(cell), s.Column(col))
	case field.Classify(cell) == field.Fraction:
		cause, remedy = "not a plain real number", "write it like -1234.5"
	case mayBeMissing:
		remedy += ", or name it with --missing if it stands for a missing value"
	}
	if !s.Fixed && !mayBeMissing {
		remedy += ", or leave the column out with --drop-columns"
	}
	if !ok && s.Start.Record == 0 && s.Names == nil && !s.Fixed {
		remedy += "; if the line holds column names, pass --header yes"
	}
	return 0, s.Faultf("has %s in column %s, which is %s; %s", phrase.Quote(cell), s.Column(col), cause, remedy)
}

// rowReader reads consecutive records as numbers.
type rowReader struct {
	*Scanner
	table.Range
}

// OpenRows implements table.Dense.
func (x *Text) OpenRows(t *table.Table, r table.Range) (table.RowReader, error) {
	s, err := Document{t, x}.seek(r.First)
	return rowReader{s, r}, err
}

func (r rowReader) ReadFloats(dst []float64) error {
	for values := range slices.Chunk(dst, len(r.Columns)) {
		if err := r.row(); err != nil {
			return err
		}
		if err := r.numbers(values, r.Range); err != nil {
			return err
		}
	}
	return nil
}

func (r rowReader) Close() { r.in.Close() }

func (s *Scanner) numbers(dst []float64, r table.Range) (err error) {
	for k, col := range r.Columns {
		if dst[k], err = s.Number(col, r.MayBeMissing); err != nil {
			return err
		}
	}
	return nil
}

// ReadRecords implements table.Fielded.
func (x *Text) ReadRecords(t *table.Table, selection table.Selection, visit func(*table.Record) error) error {
	s, err := Document{t, x}.seek(selection.First)
	if err != nil {
		return err
	}
	defer s.in.Close()
	s.ragged = selection.Ragged
	record := newRecord(selection)
	for range selection.Count {
		if err := s.row(); err != nil {
			return err
		}
		if err := s.extract(record, selection); err != nil {
			return err
		}
		if err := visit(record); err != nil {
			return err
		}
	}
	return nil
}

func newRecord(s table.Selection) *table.Record {
	return &table.Record{IDs: make([][]byte, len(s.IDs)), Values: make([]float64, len(s.Columns))}
}

// extract sets a record from the scanner's.
func (s *Scanner) extract(record *table.Record, selection table.Selection) error {
	record.Row, record.Line = s.Start.Record+s.Start.Gaps, s.Start.Line+1
	for k, col := range selection.IDs {
		if col >= len(s.Fields) {
			return s.Faultf("has too few fields for a pair: %s", phrase.Quote(s.Raw))
		}
		record.IDs[k], record.More = s.Fields[col], col+1 < len(s.Fields) && len(s.Fields[col+1]) > 0
	}
	return s.numbers(record.Values, selection.Range)
}
