package datafile

import (
	"dprg-mpi/internal/datafile/delimited"
	"dprg-mpi/internal/datafile/field"
	"dprg-mpi/internal/datafile/table"
	"dprg-mpi/internal/phrase"
)

// ReadPairs passes to each the row id and the column id that begin every
// record. known tells whether the model has either id of a pair; a first line
// of known ids is no header. The string says what was read and skipped.
func ReadPairs(path string, options table.Options, known func(row, col string) bool, each func(row, col string) error) (string, error) {
	t, err := Inspect(path, options)
	if err != nil {
		return "", err
	}
	if delimited.Is(t) && t.Cols > 1 && (options.Header == "" || options.Header == "auto") {
		if options.Header = pairsHeader(t, known); options.Header != "" {
			if t, err = Inspect(path, options); err != nil {
				return "", err
			}
		}
	}
	if _, fielded := t.Content.(table.Fielded); t.Full || t.IsSparse() && !fielded {
		return "", t.Errorf("holds a full matrix; list the pairs, a row id and a column id to a line")
	}
	if t.Pieces() == 0 {
		return "", t.Errorf("holds no pairs of a row id and a column id")
	}
	columns := []int{0, 1}
	if !t.IsSparse() {
		columns = t.WithoutIndex(table.Positions(t.Cols), 2)
	}
	err = eachPair(t, table.Selection{IDs: columns}, func(r *table.Record) error { return each(t.ID(r.IDs[0]), t.ID(r.IDs[1])) })
	return t.Account(phrase.Count(t.Pieces(), "pair", "pairs")), err
}

// pairsHeader returns "yes" or "no" if the model's ids overturn what inspection made of the first line.
func pairsHeader(t *table.Table, known func(row, col string) bool) string {
	if t.Names != nil {
		if t.Names[0] != "" && known(t.ID([]byte(t.Names[0])), t.ID([]byte(t.Names[1]))) {
			return "no"
		}
		return ""
	}
	answer := ""
	// An error will be met again when the pairs are read.
	_ = t.ReadRecords(table.Selection{Range: table.Range{Count: min(t.Rows, 1)}, IDs: []int{0, 1}}, func(r *table.Record) error {
		row, col := t.ID(r.IDs[0]), t.ID(r.IDs[1])
		switch {
		case known(row, col) || field.Classify(r.IDs[0]).IsNumber() || field.Classify(r.IDs[1]).IsNumber():
		case row == "" || field.IDName.MatchString(row) || field.IDName.MatchString(col):
			answer = "yes"
		default:
			t.Noticef("line %d was read as a pair, though the model has neither id; if it is a header, pass --header yes", r.Line)
		}
		return nil
	})
	return answer
}

// eachPair visits every record, with the ids in the first two of the selection's columns.
func eachPair(t *table.Table, s table.Selection, visit func(*table.Record) error) error {
	if s.Count, s.MayBeMissing = t.Pieces(), true; s.Count == 0 {
		return nil
	}
	if len(s.IDs) < 2 {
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
