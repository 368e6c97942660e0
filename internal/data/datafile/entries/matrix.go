package entries

import (
	"fmt"
	"slices"
	"strconv"

	"dprg-mpi/internal/data/datafile/field"
	"dprg-mpi/internal/data/datafile/table"
	"dprg-mpi/internal/message/phrase"
)

// layMatrix finds the column of row ids, and those of values.
func (t *Table) layMatrix(columns []int, dropped map[int]bool) error {
	l := &t.Layout
	l.Labels = t.labelColumn(columns, dropped[0])
	var leftOut []string
	seen := map[string]int{}
	for _, col := range columns {
		reason := t.LeftOut[col]
		if col == l.Labels {
			continue
		}
		if reason != "" && (reason != table.Blank || t.Names != nil && t.Name(col) == "") {
			leftOut = append(leftOut, fmt.Sprintf("%s as %s", t.Column(col), reason))
			continue
		}
		if t.Names != nil {
			id := t.ID([]byte(t.Names[col]))
			if other, twice := seen[id]; twice || id == "" {
				return t.Errorf("column %s has no name of its own (see column %d); every column of a matrix needs one",
					t.Column(col), other+1)
			}
			seen[id] = col
		}
		l.Columns = append(l.Columns, col)
	}
	if leftOut != nil {
		t.Noticef("left out column %s", phrase.List(leftOut))
	}
	if len(l.Columns) == 0 {
		return t.Errorf("read as a matrix, has no column of numbers")
	}
	if l.Labels >= 0 {
		t.Noticef("column %s holds the row ids", t.Column(l.Labels))
	} else if !l.OwnLabels {
		t.Noticef("rows have no labels, so their ids count from 0")
	}
	t.Format += " as a matrix"
	return nil
}

// labelColumn returns the column of a matrix's row ids, or -1.
func (t *Table) labelColumn(columns []int, firstIsDropped bool) int {
	if reason := t.LeftOut[0]; !firstIsDropped && (reason != "" && reason != table.Blank || t.beginsWithIDs()) {
		return 0
	}
	if k := slices.IndexFunc(columns, func(col int) bool { return t.LeftOut[col] == table.Labels }); k >= 0 {
		return columns[k]
	}
	return -1
}

// beginsWithIDs tells whether a first column of numbers is the row ids. They show by
// their name, by counting, or by a word beside names that are numbers.
func (t *Table) beginsWithIDs() bool {
	if t.Cols < 2 || t.Names == nil || t.Layout.OwnLabels {
		return false
	}
	corner := t.Names[0]
	return t.Counts || field.IDName.MatchString(corner) && len(corner) > 1 ||
		field.Classify([]byte(corner)) == field.Word && field.Classify([]byte(t.Names[1])).IsNumber()
}

// columnIDs returns those of a matrix's columns of values.
func (t *Table) columnIDs() []string {
	ids := make([]string, len(t.Layout.Columns))
	for k, col := range t.Layout.Columns {
		if ids[k] = strconv.Itoa(t.Layout.FirstCol + k); t.Names != nil {
			ids[k] = t.ID([]byte(t.Names[col]))
		}
	}
	return ids
}

// ownLabels returns the labels that a binary file keeps apart from its columns, if it has any.
func (t *Table) ownLabels(r table.Range) ([]string, error) {
	if content, labelled := t.Content.(table.Labelled); labelled && r.Count > 0 {
		return content.RowLabels(t.Table, r.First, r.Count)
	}
	return nil, nil
}

// HasRowIDs tells whether the rows of a matrix have labels, as against numbers by position.
func (t *Table) HasRowIDs() bool { return t.Layout.Labels >= 0 || t.Layout.OwnLabels }
