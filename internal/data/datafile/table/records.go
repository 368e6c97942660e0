package table

import (
	"fmt"
	"math"
	"slices"

	"dprg-mpi/internal/data/datafile/field"
)

// ReadRecords visits a selection of Fielded or Dense content. In the latter, an id is a number.
func (t *Table) ReadRecords(s Selection, visit func(*Record) error) error {
	if s.Count == 0 {
		return nil
	}
	content, fielded := t.Content.(Fielded)
	done := 0
	screened := func(r *Record) error {
		if done++; done%(1<<12) == 0 && fielded {
			t.Advance(done, s.Count)
		}
		if k := t.screen(r.Values, s.MayBeMissing); k >= 0 {
			return t.unusable(r.Row, s.Columns[k], r.Values[k])
		}
		return visit(r)
	}
	if fielded {
		return content.ReadRecords(t, s, screened)
	}
	return t.numberedRecords(s, screened)
}

func (t *Table) numberedRecords(s Selection, visit func(*Record) error) error {
	n, r := len(s.IDs), s.Range
	r.Columns = slices.Concat(s.IDs, s.Columns)
	record := &Record{IDs: make([][]byte, n), More: n > 0 && s.IDs[n-1]+1 < t.Cols}
	limit := float64(field.MaxExact)
	if t.Single {
		limit = 1 << 24
	}
	r.MayBeMissing = true
	return t.asWritten().EachRow(r, func(row int, values []float64) error {
		for k, id := range values[:n] {
			if math.IsNaN(id) || math.Abs(id) >= limit {
				return t.Errorf("row %d (counting from 1) has the id %v, which is missing or too large to be exact; "+
					"save the ids as text", row+1, id)
			}
			record.IDs[k] = field.AppendID(record.IDs[k][:0], id)
		}
		record.Row, record.Values = row, values[n:]
		return visit(record)
	})
}

// Place says where a record stands, as in "line 3".
func (r *Record) Place() string {
	if r.Line > 0 && r.File != "" {
		return fmt.Sprint("line ", r.Line, " of ", r.File)
	} else if r.Line > 0 {
		return fmt.Sprint("line ", r.Line)
	}
	return fmt.Sprint("row ", r.Row+1)
}

// CheckIDs refuses a record that lacks one of its ids, which came from these columns.
func (t *Table) CheckIDs(r *Record, columns []int) error {
	for k, id := range r.IDs {
		if len(id) == 0 {
			return t.Errorf("%s has no id in column %s; fill it in or remove the line", r.Place(), t.Column(columns[k]))
		}
	}
	return nil
}

// Profiled is content that tallied its columns while it was inspected.
type Profiled interface {
	Profile() []field.Tally
}

// Profile tallies each column of Dense content over the first rows. Only the agent that inspected the file may ask.
func (t *Table) Profile() ([]field.Tally, error) {
	if content, profiled := t.Content.(Profiled); profiled {
		return content.Profile(), nil
	}
	profile := make([]field.Tally, t.Cols)
	r := Range{Count: min(t.Rows, 1000, t.BlockRows(8)), MayBeMissing: true}
	for col := range t.Cols {
		switch reason := t.LeftOut[col]; {
		case reason == Labels:
			profile[col][field.Word] = r.Count
		case reason == Index, reason == ID, reason == Annotation, t.Partial[col] != "":
			profile[col][field.Integer] = r.Count
		default:
			r.Columns = append(r.Columns, col)
		}
	}
	if r.Columns == nil {
		return profile, nil
	}
	return profile, t.asWritten().EachRow(r, func(_ int, values []float64) error {
		for k, value := range values {
			profile[r.Columns[k]][field.ClassOf(value)]++
		}
		return nil
	})
}
