package market

import (
	"math"

	"dprg-mpi/internal/datafile/field"
	"dprg-mpi/internal/datafile/table"
	"dprg-mpi/internal/datafile/text"
	"dprg-mpi/internal/phrase"
)

// Pieces implements table.Sparse.
func (m *content) Pieces(*table.Table) int { return m.Text.Records }

// ReadRecords implements table.Fielded.
func (m *content) ReadRecords(t *table.Table, s table.Selection, visit func(*table.Record) error) error {
	return m.Text.ReadRecords(t, s, visit)
}

// ReadEntries implements table.Sparse. An entry's mirror image follows it.
func (m *content) ReadEntries(t *table.Table, r table.Range, each func([]table.Entry) error) error {
	block := make([]table.Entry, 0, min(2*r.Count, 1<<12))
	// An array lists each column in turn, from its top down.
	top := func(col int) int { return col*int(math.Abs(m.Mirror)) + int(max(-m.Mirror, 0)) }
	row, col := r.First+top(0), 0
	err := text.Document{Table: t, Text: m.Text}.EachRecord(r.First, r.Count, func(s *text.Scanner) (err error) {
		if !m.Dense {
			row, col, err = coordinates(s)
		}
		for m.Dense && row >= t.Rows {
			col++
			row += top(col) - t.Rows
		}
		value := 1.0
		if err == nil && !m.Pattern {
			value, err = s.Number(m.Text.Width-1, r.MayBeMissing)
		}
		if err == nil && m.Mirror < 0 && row == col && value != 0 {
			err = s.Faultf("has an entry on the diagonal, which a skew-symmetric matrix cannot have")
		}
		if err == nil && len(block)+2 > cap(block) {
			block, err = block[:0], each(block)
		}
		block = append(block, table.Entry{Row: int32(row), Col: int32(col), Value: value})
		if m.Mirror != 0 && row != col {
			block = append(block, table.Entry{Row: int32(col), Col: int32(row), Value: m.Mirror * value})
		}
		row++
		return err
	})
	if err != nil {
		return err
	}
	return each(block)
}

func coordinates(s *text.Scanner) (row, col int, err error) {
	var at [2]int
	for k, side := range [2]int{s.Rows, s.Cols} {
		index, ok := field.Number(s.Fields[k], s.Decimal)
		if !ok || field.ClassOf(index) != field.Integer || index < 1 || index > float64(side) {
			return 0, 0, s.Faultf("has the index %s, where the declared shape allows whole numbers from 1 to %d", phrase.Quote(s.Fields[k]), side)
		}
		at[k] = int(index) - 1
	}
	return at[0], at[1], nil
}
