package entries

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"dprg-mpi/internal/datafile/field"
	"dprg-mpi/internal/datafile/table"
	"dprg-mpi/internal/fault"
	"dprg-mpi/internal/phrase"
)

// Table is a file with its layout.
type Table struct {
	*table.Table
	Layout Layout
}

// Layout says how a table holds the entries of a partly observed matrix.
type Layout struct {
	Triplets  bool
	Columns   []int // row id, column id and value for triplets; else the columns of values
	Numbered  bool  // whether triplets were a guess, which rests on ids that are whole numbers
	OwnLabels bool  // whether the file keeps row ids apart from its columns
	Labels    int   // the column with a matrix's row ids, or -1

	// Where a matrix has no ids, its rows and columns are numbered from these.
	FirstRow, FirstCol int
}

// Request is what is known of the layout beforehand.
type Request struct {
	Layout string // "triplets", "matrix", or "" to tell from the first rows
	Choice table.Choice
	Fields []string // what Table.Fields gave for the training file, if this file goes with one
}

// Arrange finds the layout of a table.
func Arrange(described *table.Table, request Request) (*Table, error) {
	t := &Table{described, Layout{Labels: -1}}
	labels, err := t.ownLabels(table.Range{Count: min(t.Rows, 1)})
	if err != nil {
		return nil, err
	}
	t.Layout.OwnLabels = labels != nil
	return t, t.arrange(request)
}

func (t *Table) arrange(request Request) error {
	layout, choice := strings.TrimPrefix(request.Layout, "auto"), request.Choice
	switch {
	case !slices.Contains([]string{"", "triplets", "matrix"}, layout):
		return fault.Input("--layout is triplets or matrix, not %q", request.Layout)
	case t.IsSparse() && len(choice.Keep)+len(choice.Drop) > 0:
		return t.Errorf("--columns and --drop-columns do not apply to the completion of a sparse or Matrix Market file")
	case t.Rows == 0 || t.IsSparse():
		return nil
	}
	if layout != "matrix" && len(request.Fields) == 3 && t.Cols >= 3 && !t.isMatrixOf(request.Fields) {
		fields, err := t.trainedFields(request.Fields)
		if err != nil && len(choice.Keep) == 0 {
			return err
		} else if fields != nil && (len(fields) == 3 || len(choice.Keep) == 0) {
			return t.layTriplets(fields, len(fields) == 3)
		}
	}
	columns, dropped, err := t.Choose(choice)
	if err != nil {
		return err
	}
	fields := columns
	if len(choice.Keep) == 0 {
		fields = t.WithoutIndex(columns, 3)
	}
	if layout == "" {
		if layout, err = t.guess(fields); err != nil {
			return err
		}
	}
	if layout == "matrix" {
		return t.layMatrix(columns, dropped)
	}
	if err := t.layTriplets(fields, len(choice.Keep) > 0); err != nil {
		return err
	}
	if ids := t.NamesOf(t.Layout.Columns[:2]); len(request.Fields) == 2 && ids != nil && t.ColumnLike(request.Fields[0]) == t.Layout.Columns[1] {
		slices.Reverse(t.Layout.Columns[:2])
		t.Noticef("%s was taken as the row id, as in the training file", phrase.Quote(ids[1]))
	}
	return nil
}

// isMatrixOf tells whether the table is a matrix that shares just the name of its row ids with these triplets.
func (t *Table) isMatrixOf(fields []string) bool {
	if t.ColumnLike(fields[1]) >= 0 && t.ColumnLike(fields[0]) >= 0 {
		return false
	}
	layout, _ := t.guess(t.WithoutIndex(table.Positions(t.Cols), 3))
	t.Layout.Numbered = false
	return layout == "matrix"
}

// guess sees through delimiters that are doubled, which leave columns without any content.
func (t *Table) guess(fields []int) (string, error) {
	if t.Layout.OwnLabels {
		return "matrix", nil
	}
	if solid := t.WithoutBlanks(fields); len(solid) >= 3 && solid[2] != fields[2] {
		layout, err := t.guessLayout(t.WithoutIndex(solid, 3))
		if layout == "triplets" || err != nil && solid[1]-solid[0] > 1 && solid[2]-solid[1] > 1 {
			return layout, err
		}
	}
	return t.guessLayout(fields)
}

// hasNamedMissing tells whether a number that the user calls missing stands in one of these columns.
func (t *Table) hasNamedMissing(columns []int) bool {
	return t.Missing.Numbers != nil && slices.ContainsFunc(columns, func(col int) bool {
		return slices.ContainsFunc(t.FirstValues(col), t.Missing.HasNumber)
	})
}

// guessLayout goes by the names, then by whether the first two fields can be ids, and where values are missing.
func (t *Table) guessLayout(fields []int) (string, error) {
	profile, err := t.Profile()
	if err != nil {
		return "", err
	}
	if n := len(fields); n > 3 && t.LeftOut[fields[n-1]] == table.Blank {
		fields = fields[:n-1] // a delimiter ends each line
	}
	holes, rows := 0, profile[0].Filled()+profile[0][field.Gap]
	for _, col := range fields {
		holes += profile[col][field.Gap]
	}
	if len(fields) < 3 {
		if holes > 0 || t.hasNamedMissing(fields) {
			return "matrix", nil
		}
		return "", t.Errorf("has %s, too few for triplets of row, column and value; add the values, or pass --layout matrix", phrase.Count(len(fields), "column", "columns"))
	}
	row, col, value := profile[fields[0]], profile[fields[1]], profile[fields[2]]
	names := t.NamesOf(fields)
	idHoles := row[field.Gap] + col[field.Gap]
	switch {
	case names != nil && (field.IDName.MatchString(names[0]) && field.IDName.MatchString(names[1]) && value[field.Gap] <= rows/2 ||
		valueName.MatchString(names[2]) && !valueName.MatchString(names[1]) ||
		len(names) <= 6 && matches(valueName, names) == 1 && (matches(field.IDName, names) > 1 || len(names) == 3 && holes == 0)):
		return "triplets", nil
	case names != nil && field.Classify([]byte(names[2])).IsNumber() && (holes > 0 || !field.SequenceOf(bytesOf(names)).IsIndex()):
		return "matrix", nil
	case col[field.Word] > col.Numbers() && value[field.Gap] <= rows/10:
		return "triplets", nil
	case row[field.Fraction] > row[field.Word] || col[field.Fraction] > col[field.Word] || len(fields) > 16 || len(fields) > 6 && holes > 0:
		return "matrix", nil
	case holes == 0 && (len(fields) <= 4 || len(fields) <= 6 && rows > 2*len(fields)):
		if t.hasNamedMissing(fields[3:]) {
			break
		}
		t.Layout.Numbered = row[field.Word]+col[field.Word] == 0
		return "triplets", nil
	case idHoles > 0 && (len(fields) > 4 || holes > max(1, rows/10)), value[field.Gap] > max(1, rows/3):
		return "matrix", nil
	}
	return "", t.Errorf("may be triplets (row, column, value) or a matrix of %d x %d; say which with --layout triplets or --layout matrix", t.Rows, t.Cols)
}

func bytesOf(texts []string) [][]byte {
	fields := make([][]byte, len(texts))
	for k, text := range texts {
		fields[k] = []byte(text)
	}
	return fields
}

func (t *Table) layMatrix(columns []int, dropped map[int]bool) error {
	l := &t.Layout
	// Row ids that are numbers show by their name, by counting, or by a word beside names that are numbers.
	corner := t.Cols > 1 && !l.OwnLabels && t.Names != nil && (t.Counts || field.IDName.MatchString(t.Names[0]) && len(t.Names[0]) > 1 ||
		field.Classify([]byte(t.Names[0])) == field.Word && field.Classify([]byte(t.Names[1])).IsNumber())
	if !dropped[0] && (t.LeftOut[0] == table.Index || t.LeftOut[0] == table.Labels || t.LeftOut[0] == table.ID || corner) {
		l.Labels = 0
	} else if k := slices.IndexFunc(columns, func(col int) bool { return t.LeftOut[col] == table.Labels }); k >= 0 {
		l.Labels = columns[k]
	}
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
				return t.Errorf("column %s has no name of its own (see column %d); every column of a matrix needs one", t.Column(col), other+1)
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

func matches(pattern *regexp.Regexp, names []string) (n int) {
	for _, name := range names {
		if pattern.MatchString(name) {
			n++
		}
	}
	return n
}
