package text

import (
	"bytes"
	"math"
	"slices"

	"dprg-mpi/internal/data/datafile/field"
)

// Line is a copy of one of the first records of a file.
type Line struct {
	Start, End Mark
	Raw        string
	Fields     [][]byte
	Classes    []field.Class
	field.Tally
}

// Sample returns up to most records, fewer if they are wide, and the error that ended them early.
func (t Document) Sample(from Mark, most int) ([]Line, error) {
	s, err := t.scan(from)
	if err != nil {
		return nil, err
	}
	defer s.in.Close()
	s.fieldCost = 256 // for this copy, and what inspection keeps for each column
	var records []Line
	size := 0
	wanted := func(n int) bool { return n < most && (size < most<<10 || n < 8 && size < 1<<25 || n < 3) }
	for wanted(len(records)) && s.next(true) {
		r := Line{Start: s.Start, End: s.at, Raw: string(s.Raw)}
		r.Fields, r.Classes = make([][]byte, len(s.Fields)), make([]field.Class, len(s.Fields))
		copies := make([]byte, 0, len(s.Raw))
		for k, cell := range s.Fields {
			copies = append(copies, cell...)
			r.Fields[k], r.Classes[k] = slices.Clip(copies[len(copies)-len(cell):]), s.Classify(cell)
			r.Tally[r.Classes[k]]++
		}
		records, size = append(records, r), size+len(s.Raw)+1
	}
	return records, s.err
}

// Classify is field.Classify that knows the user's words for a missing value.
func (t Document) Classify(cell []byte) field.Class {
	if t.Missing.HasWord(cell) {
		return field.Gap
	}
	return field.Classify(cell)
}

// DecimalVote finds the decimal mark that alone can explain more of the fields.
type DecimalVote struct {
	lead     int    // of the point over the comma
	doubtful string // a number that either mark can explain
}

// Add counts the fields of a record.
func (v *DecimalVote) Add(fields [][]byte) {
	for _, cell := range fields {
		if len(cell) == 0 || cell[0]|0x20-'a' < 26 || !bytes.ContainsAny(cell, ".,") {
			continue
		}
		_, point := field.Number(cell, '.')
		switch value, comma := field.Number(cell, ','); {
		case point && comma && !math.IsNaN(value):
			v.doubtful = string(cell)
		case point && !comma:
			v.lead++
		case comma && !point:
			v.lead--
		}
	}
}

// Decided tells whether one mark is ahead.
func (v *DecimalVote) Decided() bool { return v.lead != 0 }

// Apply sets the file's decimal mark, which stays 0 if neither is ahead.
func (v *DecimalVote) Apply(t Document) {
	switch {
	case v.lead > 0:
		t.Decimal = '.'
	case v.lead < 0:
		t.Decimal = ','
		t.Noticef("the decimal mark is a comma")
	case v.doubtful != "" && t.Delimiter == ";":
		t.Noticef("the point in numbers such as %s was taken as decimal; if it separates thousands, pass --decimal comma",
			v.doubtful)
	}
}
