package text

import (
	"cmp"
	"math"
	"slices"
	"sort"

	"dprg-mpi/internal/datafile/field"
	"dprg-mpi/internal/datafile/table"
	"dprg-mpi/internal/phrase"
)

// seek returns a scanner whose next record is the one with this number.
func (t Document) seek(record int) (*Scanner, error) {
	marks := t.Text.Marks
	s, err := t.scan(marks[sort.Search(len(marks), func(k int) bool { return marks[k].Record > record })-1])
	for err == nil && s.at.Record < record && s.next(false) {
	}
	return s, err
}

// EachRecord visits a range of records, all with Width fields.
func (t Document) EachRecord(first, count int, visit func(*Scanner) error) error {
	if count == 0 {
		return nil
	}
	s, err := t.seek(first)
	if err != nil {
		return err
	}
	defer s.in.Close()
	for ; count > 0 && err == nil; count-- {
		if err = s.row(); err == nil {
			err = visit(s)
		}
	}
	return err
}

// row moves to a record that must be there. A delimiter more or less at its end does no harm.
func (s *Scanner) row() error {
	if !s.next(true) {
		return cmp.Or(s.err, s.Errorf("changed while it was being read"))
	}
	found, width := len(s.Fields), s.Text.Width
	for len(s.Fields) > width && len(s.Fields[len(s.Fields)-1]) == 0 {
		s.Fields = s.Fields[:len(s.Fields)-1]
	}
	if found == width-1 && s.LeftOut[found] == table.Blank {
		s.Fields = append(s.Fields, nil)
	}
	if len(s.Fields) != width && !s.ragged {
		return s.Faultf("has %s where the others have %d: %s; mend it, or put \"# \" before it", phrase.Count(found, "field", "fields"), width, phrase.Quote(s.Raw))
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
		cause, remedy = "a missing value", "fill it in, remove the row"
	case ok:
		cause = "infinite"
	case (point || comma) && !s.Fixed:
		return 0, s.Faultf("has %s in column %s, and the file leaves its decimal mark in doubt; write plain numbers, or pass --decimal point or --decimal comma",
			phrase.Quote(cell), s.Column(col))
	case field.Classify(cell) == field.Fraction:
		cause, remedy = "not a plain real number", "write it like -1234.5"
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
	for values := range slices.Chunk(dst, len(r.Range.Columns)) {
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
	record := &table.Record{IDs: make([][]byte, len(selection.IDs)), Values: make([]float64, len(selection.Columns))}
	for range selection.Count {
		if err := s.row(); err != nil {
			return err
		}
		record.Row, record.Line = s.Start.Record+s.Start.Gaps, s.Start.Line+1
		for k, col := range selection.IDs {
			if col >= len(s.Fields) {
				return s.Faultf("has too few fields for a pair: %s", phrase.Quote(s.Raw))
			}
			record.IDs[k], record.More = s.Fields[col], col+1 < len(s.Fields) && len(s.Fields[col+1]) > 0
		}
		if err := s.numbers(record.Values, selection.Range); err != nil {
			return err
		}
		if err := visit(record); err != nil {
			return err
		}
	}
	return nil
}
