package entries

import (
	"errors"
	"regexp"
	"slices"

	"dprg-mpi/internal/data/datafile/field"
	"dprg-mpi/internal/data/datafile/table"
	"dprg-mpi/internal/message/phrase"
)

// sampleRows is how many rows a guess looks at.
const sampleRows = 1000

// errEnough ends a look at the records early.
var errEnough = errors.New("the rows so far settle it")

// guess sees through delimiters that are doubled, which leave columns without any content.
func (t *Table) guess(fields []int) (string, error) {
	if t.Layout.OwnLabels || t.Matrix {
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
		switch {
		case t.Layout.Implicit && len(fields) == 2:
			return "triplets", nil
		case holes > 0 || t.hasNamedMissing(fields):
			return "matrix", nil
		case t.Layout.Implicit:
			return "", t.Errorf("has 1 column, and a click needs a row id and a column id; check --delimiter")
		}
		return "", t.Errorf("has %s, too few for triplets of row, column and value; pass --implicit if each line is "+
			"a click or a purchase, or add the values, or pass --layout matrix", phrase.Count(len(fields), "column", "columns"))
	}
	row, col, value := profile[fields[0]], profile[fields[1]], profile[fields[2]]
	idHoles, width := row[field.Gap]+col[field.Gap], len(fields)
	byNames := layoutByNames(t.NamesOf(fields), holes, value[field.Gap] <= rows/2)
	switch {
	case byNames == "triplets" && matches(field.IDName, t.NamesOf(fields[:2])) == 2 && t.measures(fields) < 2:
		return byNames, nil
	case byNames == "matrix", t.describesRows(fields):
		return "matrix", nil
	case byNames == "triplets":
		t.Layout.Guessed = !t.Layout.Implicit
		return byNames, nil
	case col[field.Word] > col.Numbers() && value[field.Gap] <= rows/10:
		if t.measures(fields) > mostMeasures {
			break
		}
		t.Layout.Guessed = !t.Layout.Implicit
		return "triplets", nil
	case row[field.Fraction] > row[field.Word], col[field.Fraction] > col[field.Word], width > 16, width > 6 && holes > 0:
		return "matrix", nil
	case holes == 0 && (width <= 4 || width <= 6 && rows > 2*width):
		if t.hasNamedMissing(fields[3:]) {
			break
		}
		t.Layout.Guessed, t.Layout.Numbered = !t.Layout.Implicit, row[field.Word]+col[field.Word] == 0
		return "triplets", nil
	case idHoles > 0 && (width > 4 || holes > max(1, rows/10)), value[field.Gap] > max(1, rows/3):
		return "matrix", nil
	}
	return "", t.Errorf("may be triplets (row, column, value) or a matrix of %d x %d; "+
		"say which with --layout triplets or --layout matrix", t.Rows, t.Cols)
}

// mostMeasures is the most columns of numbers that triplets are expected to have: a value, and such as a count of votes.
const mostMeasures = 4

// measures counts the columns of numbers after the first two fields, times apart.
func (t *Table) measures(fields []int) (n int) {
	for _, col := range fields[2:] {
		if n <= mostMeasures && t.LeftOut[col] == "" && !stampName.MatchString(t.Name(col)) && !t.holdsTimes(col) {
			n++
		}
	}
	return n
}

// describesRows tells whether the first two fields describe the rows of a table with several measures. As ids they
// would be useless: most lines repeat a pair of them, or one of them is different in every line below a header.
// Without a header that may be a test file, with one rating of each user.
func (t *Table) describesRows(fields []int) bool {
	hasText := t.LeftOut[fields[0]] == table.Labels || t.LeftOut[fields[1]] == table.Labels
	if t.Layout.Implicit || !hasText || t.measures(fields) < 2 {
		return false
	}
	n, rows, cols, pairs := 0, map[string]bool{}, map[string]bool{}, map[[2]string]bool{}
	isKey := func() bool { return t.Names != nil && max(len(rows), len(cols)) == n }
	err := t.ReadRecords(table.Selection{Range: table.Range{Count: t.Rows}, IDs: fields[:2]}, func(r *table.Record) error {
		if n >= sampleRows && !isKey() {
			return errEnough
		}
		row, col := string(r.IDs[0]), string(r.IDs[1])
		n, rows[row], cols[col], pairs[[2]string{row, col}] = n+1, true, true, true
		return nil
	})
	const byChance = 10 // In fewer lines, real ids too may all differ.
	return (err == nil || errors.Is(err, errEnough)) && (2*len(pairs) <= n || isKey() && n >= byChance)
}

// layoutByNames returns "" if the names of three or more fields do not tell.
func layoutByNames(names []string, holes int, thirdIsFilled bool) string {
	if names == nil {
		return ""
	}
	oneValue := len(names) <= 6 && matches(valueName, names) == 1
	switch {
	case matches(field.IDName, names[:2]) == 2 && thirdIsFilled,
		valueName.MatchString(names[2]) && !valueName.MatchString(names[1]),
		oneValue && (matches(field.IDName, names) > 1 || len(names) == 3 && holes == 0):
		return "triplets"
	case field.Classify([]byte(names[2])).IsNumber() && (holes > 0 || !field.SequenceOf(bytesOf(names)).IsIndex()):
		return "matrix"
	}
	return ""
}

func bytesOf(texts []string) [][]byte {
	fields := make([][]byte, len(texts))
	for k, text := range texts {
		fields[k] = []byte(text)
	}
	return fields
}

func matches(pattern *regexp.Regexp, names []string) (n int) {
	for _, name := range names {
		if pattern.MatchString(name) {
			n++
		}
	}
	return n
}
