package entries

import (
	"cmp"
	"fmt"
	"strconv"

	"dprg-mpi/internal/data/datafile/field"
	"dprg-mpi/internal/data/datafile/table"
	"dprg-mpi/internal/message/phrase"
)

// layMatrix finds the column of row ids, and those of values.
func (t *Table) layMatrix(columns []int, dropped map[int]bool) (err error) {
	l := &t.Layout
	var unfit map[int]table.Reason
	if l.OwnLabels {
		err = t.adoptOwnLabels()
	} else {
		unfit, err = t.findRowIDs(t.labelColumns(columns, dropped[0]))
	}
	if err != nil {
		return err
	}
	var leftOut []string
	for _, col := range columns {
		switch reason := cmp.Or(unfit[col], t.LeftOut[col]); {
		case col == l.Labels:
		case reason != "" && (reason != table.Blank || t.Names != nil && t.Name(col) == ""):
			leftOut = append(leftOut, fmt.Sprintf("%s as %s", t.Column(col), reason))
		case t.Names != nil && t.Names[col] == "":
			return t.Errorf("column %d has no name of its own; every column of a matrix needs one", col+1)
		default:
			l.Columns = append(l.Columns, col)
		}
	}
	if leftOut != nil {
		t.Noticef("left out column %s", phrase.List(leftOut))
	}
	if len(l.Columns) == 0 {
		return t.Errorf("read as a matrix, has no column of numbers")
	}
	if t.adoptLabels(colSide, t.NamesOf(l.Columns), nil); l.Labels >= 0 {
		t.Noticef("column %s holds the row ids", t.Column(l.Labels))
	} else if !l.OwnLabels {
		t.Noticef("rows have no labels, so their ids count from 0")
	}
	t.Format += " as a matrix"
	return t.CheckWhole(l.Columns)
}

// labelColumns returns those that may hold a matrix's row ids.
func (t *Table) labelColumns(columns []int, firstIsDropped bool) (candidates []int) {
	reason := t.LeftOut[0]
	if !firstIsDropped && reason != table.Annotation && (reason != "" && reason != table.Blank || t.beginsWithIDs()) {
		candidates = []int{0}
	}
	for _, col := range columns {
		if col > 0 && t.LeftOut[col] == table.Labels {
			candidates = append(candidates, col)
		}
	}
	return candidates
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
			ids[k] = t.labelID(colSide, k, []byte(t.Names[col]))
		}
	}
	return ids
}

// HasRowIDs tells whether the rows of a matrix have labels, as against numbers by position.
func (t *Table) HasRowIDs() bool { return t.Layout.Labels >= 0 || t.Layout.OwnLabels }
