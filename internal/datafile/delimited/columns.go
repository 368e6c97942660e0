package delimited

import (
	"regexp"
	"slices"

	"dprg-mpi/internal/datafile/field"
	"dprg-mpi/internal/datafile/table"
	"dprg-mpi/internal/datafile/text"
)

var (
	// indexName matches what pandas and R call an index once it has been read and written again.
	indexName = regexp.MustCompile(`^(Unnamed: 0(\.\d+)?|\.\.\.1|rownames)$`)
)

// findLeftOut marks the columns that hold no data.
func (t *sheet) findLeftOut(body []text.Line) {
	t.LeftOut = map[int]table.Reason{}
	left := field.SequenceOf(firstColumn(body))
	for k, column := range t.profile {
		name := t.Name(k)
		switch {
		case column.Filled() == 0 && name == "" && !slices.ContainsFunc(body, func(r text.Line) bool { return k < len(r.Fields) && len(r.Fields[k]) > 0 }):
			t.LeftOut[k] = table.Blank
		case k == 0 && t.Names != nil && name == "", indexName.MatchString(name),
			k == 0 && left.Counting && len(body) > 2 && field.IsCounterName(name):
			t.LeftOut[k] = table.Index
		case column[field.Word] > 2*column.Numbers():
			// A few words among numbers are mistakes, which reading reports.
			t.LeftOut[k] = table.Labels
		}
	}
	t.Counts = left.IsIndex() && len(body) >= 10
}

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
