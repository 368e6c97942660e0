package delimited

import (
	"regexp"
	"slices"

	"dprg-mpi/internal/data/datafile/field"
	"dprg-mpi/internal/data/datafile/table"
	"dprg-mpi/internal/data/datafile/text"
)

// indexName matches what pandas and R call an index once it has been read and written again.
var indexName = regexp.MustCompile(`^(Unnamed: 0(\.\d+)?|\.\.\.1|rownames)$`)

// findLeftOut marks the columns that hold no data. late tallies some of them below the first rows.
func (t *sheet) findLeftOut(body []text.Line, late map[int]*field.Tally) {
	left := field.SequenceOf(firstColumn(body))
	for k, column := range t.profile {
		name := t.Name(k)
		empty := column.Filled() == 0 && !slices.ContainsFunc(body,
			func(r text.Line) bool { return k < len(r.Fields) && len(r.Fields[k]) > 0 })
		if rest := late[k]; rest != nil {
			for class, n := range rest {
				column[class], empty = column[class]+n, empty && n == 0
			}
		}
		switch {
		case empty:
			t.LeaveOut(k, table.Blank)
		case k == 0 && t.Names != nil && name == "", indexName.MatchString(name),
			k == 0 && left.Counting && len(body) > 2 && field.IsCounterName(name):
			t.LeaveOut(k, table.Index)
		case isText(column):
			t.LeaveOut(k, table.Labels)
		}
	}
	t.Counts = left.IsIndex() && len(body) >= 10
}

// isText is false for a few words among numbers: those are mistakes, which reading reports.
func isText(column field.Tally) bool { return column[field.Word] > 2*column.Numbers() }

// profileOf tallies each column over the records that have the full width.
func profileOf(records []text.Line, width int) []field.Tally {
	columns := make([]field.Tally, width)
	for _, r := range records {
		if len(r.Classes) == width {
			for k, class := range r.Classes {
				columns[k][class]++
			}
		}
	}
	return columns
}

func firstColumn(records []text.Line) [][]byte {
	var column [][]byte
	for _, r := range records {
		column = append(column, r.Fields[0])
	}
	return column
}
