package text

import (
	"bytes"

	"dprg-mpi/internal/datafile/field"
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
	var records []Line
	for len(records) < most && (len(records) < 8 || s.at.Offset < int64(most)<<10) && s.next(true) {
		r := Line{Start: s.Start, End: s.at, Raw: string(s.Raw)}
		for _, cell := range s.Fields {
			class := s.Classify(cell)
			r.Fields, r.Classes = append(r.Fields, bytes.Clone(cell)), append(r.Classes, class)
			r.Tally[class]++
		}
		records = append(records, r)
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

// FindDecimal returns the decimal mark that alone can explain more of the fields, or 0.
func (t Document) FindDecimal(body []Line) byte {
	lead, doubtful := 0, ""
	for _, r := range body {
		for k, cell := range r.Fields {
			if !r.Classes[k].IsNumber() || !bytes.ContainsAny(cell, ".,") {
				continue
			}
			_, point := field.Number(cell, '.')
			switch _, comma := field.Number(cell, ','); {
			case point && comma:
				doubtful = string(cell)
			case point:
				lead++
			case comma:
				lead--
			}
		}
	}
	switch {
	case lead > 0:
		return '.'
	case lead < 0:
		t.Noticef("the decimal mark is a comma")
		return ','
	case doubtful != "" && t.Text.Delimiter == ";":
		t.Noticef("the point in numbers such as %s was taken as decimal; if it separates thousands, pass --decimal comma", doubtful)
	}
	return 0
}
