package table

import (
	"cmp"
	"math"
	"regexp"
	"slices"
)

var (
	// plainID matches names that say "id" and cannot be a word such as acid or grid.
	plainID = regexp.MustCompile(`^#?((?i:(.*[_ .-])?(id|identifier)|id[_ .-].*|` + entity + `id)|.*[a-z](Id|ID))$`)
	// entityName matches what is an id if it also rises from row to row, in the first column.
	entityName = regexp.MustCompile(`(?i)^(` + entity + `|index|idx|serial|s\.?no|nr)([_ .-]?(no|nr|num|number))?\.?$`)
	// suspectName matches names of what is often a number without being a measurement.
	suspectName = regexp.MustCompile(`(?i)(^|[_ .-])(no|nr|number|code|key|index|idx|zip|zipcode|postcode|phone|fips|` +
		`serial|year|date|time|timestamp|entrez|accession|[a-z]id|` + entity + `)\.?$`)
)

const entity = `(user|item|movie|product|customer|order|row|sample|gene|entrez|probe|cell|patient|subject|subj|` +
	`participant|respondent|student|person|record|case|obs|observation)`

// FindIDs leaves out the columns of whole numbers that are plainly ids, and notes those that may be.
// It goes by the names and the first rows, and leaves what it cannot read for the reader to report.
func (t *Table) FindIDs() {
	_, fielded := t.Content.(Fielded)
	if t.IsSparse() || t.Scale != 0 || t.Cols < 2 || !fielded && (t.Cols > narrow || !t.Seekable()) {
		return
	}
	r := Range{Count: min(t.Rows, 1000, max(t.BlockRows(8), 12)), Columns: t.candidates(), MayBeMissing: true}
	if r.Columns == nil {
		return
	}
	columns := make([][]float64, len(r.Columns))
	_ = t.asWritten().EachRow(r, func(_ int, values []float64) error {
		for k, value := range values {
			if !math.IsNaN(value) {
				columns[k] = append(columns[k], value)
			}
		}
		return nil
	})
	for k, col := range r.Columns {
		values, name := courseOf(columns[k]), t.Name(col)
		switch {
		case !values.whole:
		case plainID.MatchString(name), col == 0 && values.rising && entityName.MatchString(name):
			t.LeaveOut(col, ID)
		case suspectName.MatchString(name), values.ordered && values.distinct >= 5,
			k == 0 && values.isKey() && (len(columns) == 1 || !courseOf(columns[1]).isKey()):
			t.Suspects = append(t.Suspects, col)
		}
	}
}

// narrow is the most columns that are all searched for ids.
const narrow = 64

// candidates are the columns of numbers that are named like an id, or stand where one would.
func (t *Table) candidates() (columns []int) {
	for col := 0; col < t.Cols && len(columns) < narrow; col++ {
		named := col < 1000 && plainID.MatchString(t.Name(col))
		if (t.Cols <= narrow || col < 4 || col == t.Cols-1 || named) && t.LeftOut[col] == "" {
			columns = append(columns, col)
		}
	}
	return columns
}

// course describes the values down a column.
type course struct {
	count, distinct int
	whole           bool // all are integers, and not just 0 and 1
	ordered, rising bool // rising is strictly so
}

func courseOf(values []float64) course {
	sorted := slices.Sorted(slices.Values(values))
	c := course{count: len(values), ordered: slices.Equal(values, sorted)}
	c.distinct = len(slices.Compact(sorted))
	c.rising = c.ordered && c.distinct == c.count && c.count > 2
	c.ordered = c.ordered || slices.IsSortedFunc(values, func(a, b float64) int { return cmp.Compare(b, a) })
	c.whole = slices.ContainsFunc(values, func(value float64) bool { return value > 1 }) &&
		!slices.ContainsFunc(values, func(value float64) bool { return value != math.Trunc(value) })
	return c
}

// isKey tells whether the values could name the rows.
func (c course) isKey() bool { return c.whole && c.count >= 5 && c.distinct == c.count }
