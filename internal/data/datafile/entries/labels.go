package entries

import (
	"errors"
	"slices"

	"dprg-mpi/internal/data/datafile/field"
	"dprg-mpi/internal/data/datafile/table"
	"dprg-mpi/internal/message/phrase"
)

// The two sides of a matrix, which index Layout.TextIDs and Layout.Renamed.
const (
	rowSide = iota
	colSide
)

// id returns the id that a field spells.
func (t *Table) id(side int, text []byte) string { return t.SpellID(text, t.Layout.TextIDs[side]) }

// labelID returns the id of a matrix's row or column, from its position and its label.
func (t *Table) labelID(side, position int, label []byte) string {
	if id, renamed := t.Layout.Renamed[side][position]; renamed {
		return id
	}
	return t.id(side, label)
}

// ownLabels returns the labels that a binary file keeps apart from its columns, if it has any.
// The rows of a field on a grid go by their numbers, which are the same in any calendar.
func (t *Table) ownLabels(r table.Range) ([]string, error) {
	if t.Grid != nil {
		return nil, nil
	}
	return t.OwnLabels(r.First, r.Count)
}

// adoptLabels gives every row or column of a matrix an id of its own, so that none are merged.
// positions has that of each label, or is nil if they count from 0.
func (t *Table) adoptLabels(side int, labels []string, positions []int) {
	spell := func() []string {
		ids := make([]string, len(labels))
		for k, label := range labels {
			ids[k] = t.id(side, []byte(label))
		}
		return ids
	}
	if !t.trained {
		t.Layout.TextIDs[side] = slices.ContainsFunc(labels, isWord)
	}
	ids := spell()
	unique := table.Unique(ids)
	if slices.Equal(ids, unique) {
		return
	}
	if !t.trained && !t.Layout.TextIDs[side] && slices.Equal(labels, table.Unique(labels)) {
		t.Layout.TextIDs[side] = true // They differ only as written, like 1E2 and 10E1.
		ids = spell()
		unique = table.Unique(ids)
	}
	renamed, example := map[int]string{}, ""
	for k, id := range slices.Backward(unique) {
		if position := k; id != ids[k] {
			if positions != nil {
				position = positions[k]
			}
			renamed[position], example = id, id
		}
	}
	if t.Layout.Renamed[side] = renamed; len(renamed) > 0 {
		kind := [2]string{"row", "column"}[side]
		t.Noticef("%s the name of an earlier one, and got a number after it, as in %s",
			phrase.Count(len(renamed), kind+" has", kind+"s have"), phrase.Quote(example))
	}
}

func isWord(id string) bool {
	return smallID(id) < 0 && field.Classify([]byte(id)) == field.Word
}

// adoptOwnLabels is adoptLabels for the rows of a file that keeps their labels apart.
func (t *Table) adoptOwnLabels() error {
	labels, err := t.ownLabels(table.Range{Count: t.Rows})
	t.adoptLabels(rowSide, labels, nil)
	return err
}

// findRowIDs takes the first of some columns that tells the rows apart, and says why it passed over those before.
// A column in which each value comes twice or more, on average, is a category such as a species.
func (t *Table) findRowIDs(candidates []int) (map[int]table.Reason, error) {
	unfit := map[int]table.Reason{}
	for _, col := range candidates {
		var labels []string
		var rows []int
		distinct := map[string]bool{}
		isCategory := func() bool { return 2*len(distinct) <= len(labels) }
		all := table.Selection{Range: table.Range{Count: t.Rows}, IDs: []int{col}}
		err := t.ReadRecords(all, func(r *table.Record) error {
			label := string(r.IDs[0])
			labels, rows, distinct[label] = append(labels, label), append(rows, r.Row), true
			if len(labels) == sampleRows && isCategory() {
				return errEnough
			}
			return nil
		})
		if err != nil && !errors.Is(err, errEnough) {
			return nil, err
		}
		switch {
		case isCategory():
			unfit[col] = "a category"
		case distinct[""]:
			unfit[col] = "labels, since some rows have none"
		default:
			t.Layout.Labels = col
			t.adoptLabels(rowSide, labels, rows)
			return unfit, nil
		}
	}
	return unfit, nil
}
