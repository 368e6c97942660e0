package table

import (
	"slices"
	"strings"

	"dprg-mpi/internal/data/datafile/field"
	"dprg-mpi/internal/message/phrase"
)

// Locate returns the columns with the names that the training file gave its row id and its
// column id, or nil if the header has neither. If it has only one, the other id is the
// column that remains, or else its neighbour in the training file's order.
func (t *Table) Locate(fields []string) ([]int, error) {
	if t.Names == nil || len(fields) < 2 {
		return nil, nil
	}
	found := []int{t.ColumnLike(fields[0]), t.ColumnLike(fields[1])}
	switch {
	case found[0] == found[1]:
		return nil, nil
	case found[0] >= 0 && found[1] >= 0:
		return found, nil
	}
	lost := slices.Index(found, -1)
	usual := t.LeadingFields(2)[:2]
	if k := slices.Index(usual, found[1-lost]); k >= 0 && (k != lost || !field.IsCounterName(t.Name(usual[1-k]))) {
		found[lost] = usual[1-k]
		return found, nil
	}
	return nil, t.Errorf("has the column %s of the training file, but not its other id %s; "+
		"rename that column, or name both with --columns",
		t.Column(found[1-lost]), phrase.Quote(fields[lost]))
}

// ColumnLike returns the one column with this name, or failing that with another spelling
// of it (userId for user_id or User), or -1.
func (t *Table) ColumnLike(name string) int {
	for _, spell := range []func(string) string{strings.TrimSpace, bareName} {
		wanted := spell(name)
		like := func(other string) bool { return spell(other) == wanted }
		if k := slices.IndexFunc(t.Names, like); wanted != "" && k >= 0 && !slices.ContainsFunc(t.Names[k+1:], like) {
			return k
		}
	}
	return -1
}

var nameSeparators = strings.NewReplacer("_", "", " ", "", "-", "", ".", "", "#", "")

func bareName(name string) string {
	return strings.TrimSuffix(nameSeparators.Replace(strings.ToLower(name)), "id")
}

// LeadingFields returns the columns of a list of pairs or triplets, which has at least the needed number of fields.
func (t *Table) LeadingFields(needed int) []int {
	all := Positions(max(t.Cols, needed))
	if solid := t.WithoutBlanks(all); len(solid) >= needed {
		all = solid
	}
	return t.WithoutIndex(all, needed)
}

// WithoutIndex drops what numbers the lines, and empty columns at either end, as long as enough remain.
func (t *Table) WithoutIndex(columns []int, needed int) []int {
	for len(columns) > needed && (t.LeftOut[columns[0]] == Index || t.LeftOut[columns[0]] == Blank ||
		t.namesLines(columns)) {
		columns = columns[1:]
	}
	for len(columns) > needed && t.LeftOut[columns[len(columns)-1]] == Blank && t.Names != nil {
		columns = columns[:len(columns)-1]
	}
	return columns
}

// namesLines tells whether a header goes like id,user,item.
func (t *Table) namesLines(columns []int) bool {
	return len(columns) > 2 && field.IsCounterName(t.Name(columns[0])) && !strings.EqualFold(t.Name(columns[0]), "row") &&
		field.IDName.MatchString(t.Name(columns[1])) && field.IDName.MatchString(t.Name(columns[2]))
}

// WithoutBlanks drops the columns that have neither a name nor any content, as doubled delimiters make them.
func (t *Table) WithoutBlanks(columns []int) []int {
	return slices.DeleteFunc(slices.Clone(columns), func(col int) bool {
		return t.LeftOut[col] == Blank && t.Name(col) == ""
	})
}
