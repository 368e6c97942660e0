package datafile

import (
	"fmt"
	"regexp"
	"slices"

	"dprg-mpi/internal/fault"
)

// Layout says how a table holds the entries of a partly observed matrix.
type Layout struct {
	Triplets bool
	Columns  []int // row id, column id and value for triplets; else the columns of values
	Labels   int   // the column with a matrix's row ids, or -1

	// Where a matrix has no ids, its rows and columns are numbered from these.
	FirstRow, FirstCol int
}

var valueName = regexp.MustCompile(`(?i)^(.*[_ .-])?(rating|value|val|score|stars)s?$`)

// ChooseLayout sets t.Layout. asked is "triplets", "matrix", or "" to tell from the first rows.
func (t *Table) ChooseLayout(asked string, choice Choice) error {
	if !slices.Contains([]string{"", "auto", "triplets", "matrix"}, asked) {
		return fault.Input("--layout is triplets or matrix, not %q", asked)
	}
	t.Layout = &Layout{Labels: -1}
	if t.Market != nil && len(choice.Keep)+len(choice.Drop) > 0 {
		return t.errorf("--columns and --drop-columns do not apply to the completion of a Matrix Market file")
	}
	if t.Rows == 0 || t.Market != nil {
		return nil
	}
	columns, dropped, err := t.choose(choice)
	if err != nil {
		return err
	}
	fields := columns
	if len(choice.Keep) == 0 {
		fields = t.withoutIndex(columns, 3)
	}
	if asked == "" || asked == "auto" {
		if asked, err = t.guessLayout(fields); err != nil {
			return err
		}
	}
	if asked == "matrix" {
		return t.layMatrix(columns, dropped)
	}
	if len(fields) < 3 {
		return t.errorf("has %s, and a triplet needs 3: row, column and value", Count(len(fields), "column", "columns"))
	}
	if named := slices.IndexFunc(t.NamesOf(fields), valueName.MatchString); named >= 0 && len(choice.Keep) == 0 && !valueName.MatchString(t.name(fields[2])) {
		return t.errorf("the value of a triplet is its third field, but here it seems to be column %s; name the row, column and value with --columns", t.Column(fields[named]))
	}
	t.Layout.Triplets, t.Layout.Columns = true, fields[:3]
	t.Format += " as triplets"
	if t.Cols > 3 || t.Names != nil {
		t.noticef("row id, column id and value are fields %s, %s and %s", t.Column(fields[0]), t.Column(fields[1]), t.Column(fields[2]))
	}
	return nil
}

// withoutIndex drops a leading index and empty columns, as long as enough remain.
func (t *Table) withoutIndex(columns []int, needed int) []int {
	for len(columns) > needed && (t.LeftOut[columns[0]] == Index || t.LeftOut[columns[0]] == Blank) {
		columns = columns[1:]
	}
	for len(columns) > needed && t.LeftOut[columns[len(columns)-1]] == Blank && t.Names != nil {
		columns = columns[:len(columns)-1]
	}
	return columns
}

// guessLayout goes by the names, then by whether the first two fields can be ids, and where values are missing.
func (t *Table) guessLayout(fields []int) (string, error) {
	if err := t.profileArray(); err != nil {
		return "", err
	}
	if n := len(fields); n > 3 && t.LeftOut[fields[n-1]] == Blank {
		fields = fields[:n-1] // a delimiter ends each line
	}
	holes, rows := 0, t.profile[0].filled()+t.profile[0][missing]
	for _, col := range fields {
		holes += t.profile[col][missing]
	}
	if len(fields) < 3 {
		if holes > 0 {
			return "matrix", nil
		}
		return "", t.errorf("has %s, too few for triplets of row, column and value; add the values, or pass --layout matrix", Count(len(fields), "column", "columns"))
	}
	row, col, value := t.profile[fields[0]], t.profile[fields[1]], t.profile[fields[2]]
	names := t.NamesOf(fields)
	idHoles := row[missing] + col[missing]
	switch {
	case names != nil && (idName.MatchString(names[0]) && idName.MatchString(names[1]) && value[missing] <= rows/2 ||
		valueName.MatchString(names[2]) && !valueName.MatchString(names[1]) ||
		len(names) <= 6 && count(names, valueName.MatchString) == 1 && count(names, idName.MatchString) > 1):
		return "triplets", nil
	case names != nil && classify([]byte(names[2])).isNumber() && (holes > 0 || !sequenceOf(bytesOf(names)).isIndex()):
		return "matrix", nil
	case col[word] > col.numbers() && value[missing] <= rows/10:
		return "triplets", nil
	case row[fraction] > row[word] || col[fraction] > col[word] || len(fields) > 16 || len(fields) > 6 && holes > 0:
		return "matrix", nil
	case holes == 0 && (len(fields) <= 4 || len(fields) <= 6 && rows > 2*len(fields)):
		return "triplets", nil
	case idHoles > 0 && (len(fields) > 4 || holes > max(1, rows/10)), value[missing] > max(1, rows/3):
		return "matrix", nil
	}
	return "", t.errorf("may be triplets (row, column, value) or a matrix of %d x %d; say which with --layout triplets or --layout matrix", t.Rows, t.Cols)
}

func bytesOf(texts []string) [][]byte {
	fields := make([][]byte, len(texts))
	for k, text := range texts {
		fields[k] = []byte(text)
	}
	return fields
}

// profileArray does for a binary file what inspection does for text.
func (t *Table) profileArray() error {
	if t.Array == nil {
		return nil
	}
	t.profile = make([]tally, t.Cols)
	return t.eachArrayRow(Range{Count: min(t.Rows, 1000, t.BlockRows(8)), Columns: Positions(t.Cols)}, func(_ int, values []float64) error {
		for col, value := range values {
			t.profile[col][classOf(value)]++
		}
		return nil
	})
}

func (t *Table) layMatrix(columns []int, dropped map[int]bool) error {
	l := t.Layout
	// Row ids that are numbers show by their name, by counting, or by a word beside names that are numbers.
	corner := t.Cols > 1 && t.Names != nil && (t.Text.Counts || idName.MatchString(t.Names[0]) && len(t.Names[0]) > 1 ||
		classify([]byte(t.Names[0])) == word && classify([]byte(t.Names[1])).isNumber())
	if !dropped[0] && (t.LeftOut[0] == Index || t.LeftOut[0] == Labels || corner) {
		l.Labels = 0
	} else if k := slices.IndexFunc(columns, func(col int) bool { return t.LeftOut[col] == Labels }); k >= 0 {
		l.Labels = columns[k]
	}
	var leftOut []string
	seen := map[string]int{}
	for _, col := range columns {
		reason := t.LeftOut[col]
		if col == l.Labels {
			continue
		}
		if reason != "" && (reason != Blank || t.Names != nil) {
			leftOut = append(leftOut, fmt.Sprintf("%s as %s", t.Column(col), reason))
			continue
		}
		if t.Names != nil {
			id := t.id([]byte(t.Names[col]))
			if other, twice := seen[id]; twice || id == "" {
				return t.errorf("column %s has no name of its own (see column %d); every column of a matrix needs one", t.Column(col), other+1)
			}
			seen[id] = col
		}
		l.Columns = append(l.Columns, col)
	}
	if leftOut != nil {
		t.noticef("left out column %s", List(leftOut))
	}
	if len(l.Columns) == 0 {
		return t.errorf("read as a matrix, has no column of numbers")
	}
	if l.Labels >= 0 {
		t.noticef("column %s holds the row ids", t.Column(l.Labels))
	} else {
		t.noticef("rows have no labels, so their ids count from 0")
	}
	t.Format += " as a matrix"
	return nil
}
