package datafile

import (
	"slices"

	"dprg-mpi/internal/data/datafile/delimited"
	"dprg-mpi/internal/data/datafile/field"
	"dprg-mpi/internal/data/datafile/joined"
	"dprg-mpi/internal/data/datafile/table"
	"dprg-mpi/internal/message/phrase"
)

// Pairs is a file that lists places of a matrix, each by a row id and a column id.
type Pairs struct {
	Path string
	table.Options
	// Columns is the user's choice of the two fields. Otherwise they are found by Fields, the
	// names that they had in the training file, or else they are the first two.
	Columns, Fields []string
	// TextIDs tells whether the model's row ids and its column ids are text, and so stay as written.
	TextIDs [2]bool
	// Known tells whether the model has either id. A first line of known ids is no header.
	Known func(row, col string) bool
}

// Read passes each pair to each. The string says what was read and skipped.
func (p Pairs) Read(each func(row, col string) error) (string, error) {
	t, err := p.inspect()
	if err != nil {
		return "", err
	}
	if _, fielded := t.Content.(table.Fielded); t.Full || t.IsSparse() && !fielded {
		return "", t.Errorf("holds a full matrix; list the pairs, a row id and a column id to a line")
	}
	if t.Pieces() == 0 {
		return "", t.Errorf("holds no pairs of a row id and a column id")
	}
	columns, err := p.columns(t)
	if err != nil {
		return "", err
	}
	seen, asWritten, swapped := 0, 0, 0
	err = eachPair(t, table.Selection{IDs: columns}, func(r *table.Record) error {
		row, col := t.SpellID(r.IDs[0], p.TextIDs[0]), t.SpellID(r.IDs[1], p.TextIDs[1])
		if seen++; seen <= 1000 {
			asWritten, swapped = asWritten+p.knownIDs(row, col), swapped+p.knownIDs(col, row)
		}
		return each(row, col)
	})
	if swapped > asWritten {
		t.Noticef("the model knows more of the ids the other way round; if the fields are swapped, pass --columns %d,%d",
			columns[1]+1, columns[0]+1)
	}
	return t.Account(phrase.Count(t.Pieces(), "pair", "pairs")), err
}

func (p Pairs) knownIDs(row, col string) (n int) {
	if p.Known(row, "") {
		n++
	}
	if p.Known("", col) {
		n++
	}
	return n
}

// inspect looks again if the model overturns the guess about a header.
func (p Pairs) inspect() (*table.Table, error) {
	t, err := Inspect(p.Path, p.Options)
	if err != nil || !delimited.Is(joined.First(t)) || t.Cols < 2 || p.Header != "" && p.Header != "auto" {
		return t, err
	}
	if p.Header = p.header(t); p.Header == "" {
		return t, nil
	}
	return Inspect(p.Path, p.Options)
}

// header returns "yes" or "no" if the model's ids and names overturn what inspection made of the first line.
func (p Pairs) header(t *table.Table) string {
	if t.Names != nil {
		named, _ := t.Locate(p.Fields)
		if named == nil && t.Names[0] != "" && p.Known(t.ID([]byte(t.Names[0])), t.ID([]byte(t.Names[1]))) {
			return "no"
		}
		return ""
	}
	answer := ""
	first := table.Selection{Range: table.Range{Count: min(t.Rows, 1)}, IDs: t.LeadingFields(2)}
	// An error will be met again when the pairs are read.
	_ = t.ReadRecords(first, func(r *table.Record) error {
		row, col := t.ID(r.IDs[0]), t.ID(r.IDs[1])
		isName := func(text []byte) bool {
			name := t.ID(text)
			return name != "" && (slices.Contains(p.Fields, name) || slices.Contains(p.Columns, name) ||
				field.IDName.MatchString(name))
		}
		switch {
		case p.Known(row, col) || field.Classify(r.IDs[0]).IsNumber() || field.Classify(r.IDs[1]).IsNumber():
		case row == "" || slices.ContainsFunc(r.IDs, isName):
			answer = "yes"
		default:
			t.Noticef("line %d was read as a pair, though the model has neither id; if it is a header, pass --header yes",
				r.Line)
		}
		return nil
	})
	return answer
}

// columns returns those of the row id and the column id, and maybe more.
func (p Pairs) columns(t *table.Table) (columns []int, err error) {
	switch {
	case t.IsSparse():
		return []int{0, 1}, nil
	case t.Cols < 2:
		return nil, nil
	case len(p.Columns) > 0:
		if columns, _, err = t.Choose(table.Choice{Keep: p.Columns}); err == nil && len(columns) < 2 {
			err = t.Errorf("--columns has to name two fields: the row id and the column id")
		}
		return columns, err
	}
	if columns, err = t.Locate(p.Fields); err != nil {
		return nil, err
	}
	byName := columns != nil
	if !byName {
		columns = t.LeadingFields(2)
	}
	if t.Names != nil && (!byName || columns[0] != 0 || columns[1] != 1) {
		why := "--columns picks others"
		if byName {
			why = "the training file named them so"
		}
		t.Noticef("row id and column id are fields %s and %s (%s)", t.Column(columns[0]), t.Column(columns[1]), why)
	}
	return columns, nil
}

// eachPair visits every record, with the ids in the first two of the selection's columns.
func eachPair(t *table.Table, s table.Selection, visit func(*table.Record) error) error {
	if s.Count, s.MayBeMissing = t.Pieces(), true; s.Count == 0 {
		return nil
	}
	if len(s.IDs) < 2 || t.Cols < 2 && !t.IsSparse() {
		return t.Errorf("has one field in a line, where two are needed; separate them by a space, a comma or a tab")
	}
	s.IDs = s.IDs[:2]
	return t.ReadRecords(s, func(r *table.Record) error {
		if err := t.CheckIDs(r, s.IDs); err != nil {
			return err
		}
		return visit(r)
	})
}
