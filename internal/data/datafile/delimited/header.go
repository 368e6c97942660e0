package delimited

import (
	"bytes"
	"slices"
	"strconv"
	"strings"

	"dprg-mpi/internal/data/datafile/field"
	"dprg-mpi/internal/data/datafile/text"
	"dprg-mpi/internal/message/phrase"
)

// heading is the analysis of the first records of a table.
type heading struct {
	*sheet
	records []text.Line
	columns []field.Tally // of the records that are surely data
}

// findHeader sets the column names, if there are any, and returns the records that are data.
func (t *sheet) findHeader(records []text.Line, option string) ([]text.Line, error) {
	data := t.rowsOf(records)
	if len(data) == 0 {
		data = records
	}
	h := heading{t, records, profileOf(data[min(1, len(data)-1):], t.Cols)}

	names, body := h.wordsAbove()
	if option == "no" || names < 0 {
		names, body = -1, 0
		for body < len(records)-1 && h.isTitle(records[body]) {
			body++
		}
		isHeader, err := option == "yes", error(nil)
		if option == "" {
			isHeader, err = h.looksLikeNames(body)
		}
		if err != nil {
			return nil, err
		}
		// Names above the data, but too few or too many of them.
		if above := records[max(body-1, 0)]; body > 0 && option != "no" && (!isHeader || option == "yes") &&
			above.End.Line == records[body].Start.Line && above.Tally[field.Word] > 1 && t.Delimiter != " " {
			return nil, t.Errorf("line %d has %d names, but the rows below it have %s; "+
				"mend it, or skip it with --header no",
				above.Start.Line+1, len(above.Fields), phrase.Count(t.Cols, "field", "fields"))
		}
		if isHeader {
			names, body = body, body+1
		}
	} else if h.namesGroups(records[names], records[body:]) {
		h.noteNumerals(records[body])
		names, body = body, body+1
	}
	if h.Header != "" && body < len(records) && isUnits(records[body]) && strings.ContainsAny(records[body].Raw, "([") {
		body++
	}
	var skipped []string
	for k, r := range records[:body] {
		if k != names {
			skipped = append(skipped, strconv.Itoa(r.Start.Line+1)+" "+phrase.Quote(r.Raw))
		}
	}
	if skipped != nil {
		t.Noticef("skipped above the data: line %s", phrase.List(skipped))
	}
	if names >= 0 {
		h.adoptNames(records[names])
	}
	return records[body:], nil
}

// wordsAbove looks, before any row of data, for lines with words above the
// columns of numbers. It returns the one with the names, or -1, and the first record after them all.
func (h heading) wordsAbove() (names, body int) {
	names, most := -1, 0
	for k, r := range h.records {
		fields := h.aligned(r)
		words, numbers := h.overNumbers(fields)
		if names >= 0 && k == body && isUnits(r) {
			body++
			continue
		}
		if words == 0 || numbers > 0 {
			if !h.isTitle(r) && (r.Filled() > 2 || r.Classes[0] != field.Word) {
				break
			}
			continue
		}
		distinct := map[string]bool{"": true}
		for _, cell := range fields {
			distinct[string(cell)] = true
		}
		switch apart := names >= 0 && r.Start.Line > h.records[body-1].End.Line; {
		case r.Filled() == 1 && h.Cols > 2: // a title, padded by a spreadsheet
		case len(distinct) > most, len(distinct) == most &&
			(apart || field.IDName.Match(fields[0]) && r.Tally[field.Word] > 1):
			names, body, most = k, k+1, len(distinct)
		case k == body && words > 1: // a second row of names or units
			body++
		}
	}
	return names, body
}

// isUnits tells whether a record has only dashes and bracketed words, as a row of units may.
func isUnits(r text.Line) bool {
	return r.Numbers() == 0 && !slices.ContainsFunc(r.Fields, func(cell []byte) bool {
		return len(cell) > 0 && string(cell) != "-" && cell[0] != '(' && cell[0] != '['
	})
}

// aligned returns a possible header with one field for each column, or nil.
func (h heading) aligned(r text.Line) [][]byte {
	last := h.columns[h.Cols-1]
	switch {
	case len(r.Fields) >= h.Cols && len(bytes.Join(r.Fields[h.Cols:], nil)) == 0:
		return r.Fields[:h.Cols]
	case len(r.Fields) != h.Cols-1:
		return nil
	case last.Filled() == 0: // only the rows end with a delimiter
		return append(slices.Clone(r.Fields), nil)
	}
	// R's write.table gives no name to the row names.
	below := h.records[min(r.End.Record, len(h.records)-1):]
	quoted := r.Raw[0] == '"' && below[0].Raw[0] == '"'
	plain := h.Cols > 2 && r.End.Line == below[0].Start.Line && below[0].Numbers() > 0 &&
		(h.columns[0].Numbers() == 0 || field.SequenceOf(firstColumn(below)).IsIndex())
	if quoted || plain {
		return append([][]byte{nil}, r.Fields...)
	}
	return nil
}

// overNumbers counts the words and the numbers that stand above columns of numbers.
func (h heading) overNumbers(fields [][]byte) (words, numbers int) {
	for k, cell := range fields {
		switch class := field.Classify(cell); {
		case h.columns[k][field.Word] > h.columns[k].Numbers():
		case class == field.Word:
			words++
		case class.IsNumber():
			numbers++
		}
	}
	return words, numbers
}

// isTitle tells whether a record can be prose, as against a row that is too short or too long.
func (h heading) isTitle(r text.Line) bool {
	if len(r.Fields) == h.Cols {
		return r.Filled() == 1 && r.Classes[0] == field.Word && (h.Cols > 2 || h.Cols == 2 && h.columns[1][field.Word] > 0)
	}
	return 2*r.Numbers() <= r.Filled() && (r.Numbers() < 2 || !r.Classes[0].IsNumber()) && r.Tally[field.Word] > 0
}

// looksLikeNames decides about a first row that has numbers in it.
func (h heading) looksLikeNames(k int) (bool, error) {
	r, below := h.records[k], h.records[k+1:]
	if h.isExpected(r) {
		return true, nil
	}
	if len(below) == 0 || h.Cols < 2 {
		return len(below) == 0 && r.Numbers() == 0 && r.Tally[field.Word] > 0, nil
	}
	if len(r.Fields) != h.Cols {
		// R's write.table gives no name to the row names, and a row of data would have one.
		return len(r.Fields) == h.Cols-1 && r.Numbers() == len(r.Fields) && isText(h.columns[0]) &&
			h.aligned(r) != nil, nil
	}
	if words, numbers := h.overNumbers(r.Fields); words > 1 && words >= numbers || h.namesIDs(r) {
		return true, nil
	}
	byCorner, err := h.judgeCorner(r, below)
	if byCorner == isNames {
		return true, nil
	}
	switch max(byCorner, h.judgeNumerals(r, below)) {
	case isNames:
		h.noteNumerals(r)
		return true, nil
	case mayBeNames:
		h.Noticef("line %d was read as data; if it holds column names, pass --header yes", r.Start.Line+1)
	case isData:
	}
	return false, err
}

// namesIDs tells whether a row of words above nothing but text, as in a list of clicks, has a name such as user_id.
func (h heading) namesIDs(r text.Line) bool {
	other := func(c field.Tally) bool { return c.Filled() > 0 && !isText(c) }
	return r.Numbers() == 0 && !slices.ContainsFunc(h.columns, other) &&
		slices.ContainsFunc(r.Fields[:2], func(name []byte) bool { return len(name) > 1 && field.IDName.Match(name) })
}

func (h heading) noteNumerals(r text.Line) {
	h.Header = r.Raw
	h.Noticef("the numbers of line %d are unlike those below it; if they are data, pass --header no", r.Start.Line+1)
}

// isExpected tells whether a record has all the names of the file that this one goes with.
func (h heading) isExpected(r text.Line) bool {
	if len(h.asked.Expected) < 2 || len(r.Fields) != h.Cols {
		return false
	}
	has := map[string]bool{"": true}
	for _, name := range r.Fields {
		has[field.Clean(name)] = true
	}
	return !slices.ContainsFunc(h.asked.Expected, func(name string) bool { return !has[name] })
}

// namesGroups tells whether a row of words cannot name the columns of numbers, as it repeats itself or
// has gaps, while the row of numbers below it can.
func (h heading) namesGroups(words text.Line, below []text.Line) bool {
	seen, distinct := map[string]bool{"": true}, true
	for k, name := range h.aligned(words) {
		if k > 0 && h.columns[k].Numbers() > 0 {
			distinct, seen[string(name)] = distinct && !seen[string(name)], true
		}
	}
	return !distinct && len(below) > 1 && len(below[0].Fields) == h.Cols && h.judgeNumerals(below[0], below[1:]) == isNames
}

func count[T any](items []T, holds func(T) bool) (n int) {
	for _, item := range items {
		if holds(item) {
			n++
		}
	}
	return n
}

func (h heading) adoptNames(r text.Line) {
	fields := h.aligned(r)
	if fields == nil {
		fields = append(r.Fields, make([][]byte, h.Cols)...)[:h.Cols]
	}
	for _, cell := range fields {
		name, _ := field.Literal(cell)
		h.Names = append(h.Names, name)
	}
	h.Noticef("line %d holds the column names", r.Start.Line+1)
}
