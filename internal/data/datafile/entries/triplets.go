package entries

import (
	"fmt"
	"regexp"
	"slices"
	"time"

	"dprg-mpi/internal/data/datafile/table"
	"dprg-mpi/internal/message/phrase"
)

var (
	valueName = regexp.MustCompile(`(?i)^(.*[_ .-])?(rating|value|val|score|stars)s?$`)
	// stampName matches what is never a value, and whenName what is none if another column can be.
	stampName = regexp.MustCompile(`(?i)time[_ .-]?stamp|unix|` +
		`^(date[_ .-]?time|ts|(created|updated|rated)([_ .-]?(at|on))?)$`)
	whenName = regexp.MustCompile(`(?i)(^|[_ .-])(date|year|month|day)$`)
)

// layTriplets takes the first three fields. Unless the user chose them, the third has to look like a value.
func (t *Table) layTriplets(fields []int, chosen bool) error {
	if solid := t.WithoutBlanks(fields); len(solid) >= 3 && !chosen {
		fields = t.WithoutIndex(solid, 3)
	}
	if len(fields) < t.leastFields() {
		return t.Errorf("has %s, and a triplet needs 3: row, column and value; for pairs such as clicks pass --implicit",
			phrase.Count(len(fields), "column", "columns"))
	}
	columns := fields[:min(len(fields), 3)]
	if len(fields) > 2 && !chosen && !valueName.MatchString(t.Name(fields[2])) {
		if t.Layout.Implicit && !t.mayBeCount(fields) {
			columns = fields[:2]
		} else if err := t.checkValue(fields); err != nil {
			return err
		}
	}
	t.Layout.Triplets, t.Layout.Columns = true, columns
	switch told := t.Cols > len(columns) || t.Names != nil; {
	case len(columns) == 2:
		if t.Format += " as pairs"; told {
			t.Noticef("row id and column id are fields %s and %s", t.Column(fields[0]), t.Column(fields[1]))
		}
	default:
		if t.Format += " as triplets"; told {
			t.Noticef("row id, column id and value are fields %s, %s and %s",
				t.Column(fields[0]), t.Column(fields[1]), t.Column(fields[2]))
		}
	}
	return nil
}

// mayBeCount tells whether the third field of a click could be its value, as against a time, a text or an id.
func (t *Table) mayBeCount(fields []int) bool {
	third, name := fields[2], t.Name(fields[2])
	return t.LeftOut[third] == "" && !stampName.MatchString(name) && !whenName.MatchString(name) && !t.holdsTimes(third) &&
		!slices.ContainsFunc(t.NamesOf(fields), valueName.MatchString)
}

// checkValue refuses a third field that is text, a time or an id, or that has a rival.
func (t *Table) checkValue(fields []int) error {
	const remedy = "name the row, column and value with --columns"
	if named := slices.IndexFunc(t.NamesOf(fields), valueName.MatchString); named >= 0 {
		return t.Errorf("the value of a triplet is its third field, but here it seems to be column %s; %s",
			t.Column(fields[named]), remedy)
	}
	third, name := fields[2], t.Name(fields[2])
	rival := slices.IndexFunc(fields[3:], func(col int) bool { return t.LeftOut[col] == "" })
	example := third
	if rival >= 0 {
		example = fields[3+rival]
	}
	times := t.holdsTimes(third)
	var looks string
	switch {
	case t.LeftOut[third] == table.Labels:
		looks = "holds text"
	case stampName.MatchString(name), rival >= 0 && (times || whenName.MatchString(name)) && !t.holdsTimes(example):
		looks = "seems to hold times"
	case rival >= 0 && t.LeftOut[third] == table.ID:
		looks = "seems to hold ids"
	case times:
		t.Noticef("the values in column %s look like timestamps or dates; if they are, the file has no values to complete",
			t.Column(third))
		return nil
	default:
		return nil
	}
	return t.Errorf("the value of a triplet is its third field, but column %s %s; %s, such as --columns %d,%d,%d, "+
		"or pass --implicit if the lines have no value",
		t.Column(third), looks, remedy, fields[0]+1, fields[1]+1, example+1)
}

// holdsTimes tells whether the first rows of a column are all dates like 20040502, or all
// Unix times from 1989 to 2039, in seconds or a thousandth, millionth or billionth of one.
func (t *Table) holdsTimes(col int) bool {
	values := t.FirstValues(col)
	if len(values) == 0 {
		return false
	}
	low, high := slices.Min(values), slices.Max(values)
	for unit := 1.0; unit <= 1e9; unit *= 1e3 {
		if low >= 6e8*unit && high <= 2.2e9*unit {
			return true
		}
	}
	return !slices.ContainsFunc(values, func(value float64) bool {
		_, err := time.Parse("20060102", fmt.Sprintf("%.9g", value))
		return err != nil || value < 1900e4 || value > 2100e4
	})
}

// trainedFields returns the fields of a triplet by the names that the training file gave them, or nil.
func (t *Table) trainedFields(names []string) ([]int, error) {
	ids, err := t.Locate(names)
	if ids == nil || len(names) < 3 {
		return nil, err
	}
	if value := t.ColumnLike(names[2]); value >= 0 && !slices.Contains(ids, value) {
		return append(ids, value), nil
	}
	rest := slices.DeleteFunc(t.LeadingFields(t.leastFields()), func(col int) bool { return slices.Contains(ids, col) })
	if named := slices.IndexFunc(t.NamesOf(rest), valueName.MatchString); named >= 0 {
		rest = rest[named:]
	}
	return append(ids, rest...), nil
}

// Fields returns the names of a triplet's row id, column id and value, or of just a matrix's row id, or nil.
func (t *Table) Fields() []string {
	switch {
	case t.Layout.Triplets && t.Names != nil:
		return append(t.NamesOf(t.Layout.Columns), "")[:3]
	case t.Layout.Labels >= 0 && t.Name(t.Layout.Labels) != "":
		return []string{t.Name(t.Layout.Labels), ""}
	}
	return nil
}
