package datafile

import (
	"bytes"
	"regexp"
	"slices"
	"strconv"
)

var (
	// idName matches the usual names of a column of ids.
	idName = regexp.MustCompile(`(?i)^#?(.*[_ .-]id|(user|item|movie|film|book|song|product|customer|row|col|column|sample|gene|country|name)s?(id)?|id|index|i|j)$`)
	// indexName matches what pandas and R call an index once it has been read and written again.
	indexName = regexp.MustCompile(`^(Unnamed: 0(\.\d+)?|\.\.\.1|rownames)$`)
	// counterName matches names that mark an index if the column also counts up by one.
	counterName = regexp.MustCompile(`(?i)^(index|level_0|id|row|no\.?|#)$`)
)

// heading is the analysis of the first records of a table.
type heading struct {
	*Table
	records []record
	columns []tally // of the records that are surely data
}

// findHeader sets the column names, if there are any, and returns the records that are data.
func (t *Table) findHeader(records []record, option string) ([]record, error) {
	data := slices.DeleteFunc(slices.Clone(records), func(r record) bool { return r.numbers() == 0 || len(r.fields) != t.Cols })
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
			above.end.Line == records[body].start.Line && above.tally[word] > 1 && t.Text.Delimiter != " " {
			return nil, t.errorf("line %d has %d names, but the rows below it have %s; mend it, or skip it with --header no",
				above.start.Line+1, len(above.fields), Count(t.Cols, "field", "fields"))
		}
		if isHeader {
			names, body = body, body+1
		}
	}
	var skipped []string
	for k, r := range records[:body] {
		if k != names {
			skipped = append(skipped, strconv.Itoa(r.start.Line+1)+" "+quote(r.raw))
		}
	}
	if skipped != nil {
		t.noticef("skipped above the data: line %s", List(skipped))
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
			if !h.isTitle(r) && (r.filled() > 2 || r.classes[0] != word) {
				break
			}
			continue
		}
		distinct := map[string]bool{"": true}
		for _, field := range fields {
			distinct[string(field)] = true
		}
		switch apart := names >= 0 && r.start.Line > h.records[body-1].end.Line; {
		case r.filled() == 1 && h.Cols > 2: // a title, padded by a spreadsheet
		case len(distinct) > most, len(distinct) == most && (apart || idName.Match(fields[0]) && r.tally[word] > 1):
			names, body, most = k, k+1, len(distinct)
		case k == body && words > 1: // a second row of names or units
			body++
		}
	}
	return names, body
}

// isUnits tells whether a record has only dashes and bracketed words, as a row of units may.
func isUnits(r record) bool {
	return r.numbers() == 0 && !slices.ContainsFunc(r.fields, func(field []byte) bool {
		return len(field) > 0 && string(field) != "-" && field[0] != '(' && field[0] != '['
	})
}

// aligned returns a possible header with one field for each column, or nil.
func (h heading) aligned(r record) [][]byte {
	last := h.columns[h.Cols-1]
	switch {
	case len(r.fields) >= h.Cols && len(bytes.Join(r.fields[h.Cols:], nil)) == 0:
		return r.fields[:h.Cols]
	case len(r.fields) != h.Cols-1:
		return nil
	case last.filled() == 0: // only the rows end with a delimiter
		return append(slices.Clone(r.fields), nil)
	}
	// R's write.table gives no name to the row names.
	below := h.records[min(r.end.Record, len(h.records)-1):]
	quoted := r.raw[0] == '"' && below[0].raw[0] == '"'
	plain := h.Cols > 2 && r.end.Line == below[0].start.Line && below[0].numbers() > 0 &&
		(h.columns[0].numbers() == 0 || sequenceOf(firstColumn(below)).isIndex())
	if quoted || plain {
		return append([][]byte{nil}, r.fields...)
	}
	return nil
}

// overNumbers counts the words and the numbers that stand above columns of numbers.
func (h heading) overNumbers(fields [][]byte) (words, numbers int) {
	for k, field := range fields {
		switch class := classify(field); {
		case h.columns[k][word] > h.columns[k].numbers():
		case class == word:
			words++
		case class.isNumber():
			numbers++
		}
	}
	return words, numbers
}

// isTitle tells whether a record can be prose, as against a row that is too short or too long.
func (h heading) isTitle(r record) bool {
	if len(r.fields) == h.Cols {
		return r.filled() == 1 && r.classes[0] == word && (h.Cols > 2 || h.Cols == 2 && h.columns[1][word] > 0)
	}
	return 2*r.numbers() <= r.filled() && (r.numbers() < 2 || !r.classes[0].isNumber()) && r.tally[word] > 0
}

// looksLikeNames decides about a first row that has numbers in it: years, ids, or the 0, 1, 2 of pandas.
func (h heading) looksLikeNames(k int) (bool, error) {
	r, below := h.records[k], h.records[k+1:]
	if len(below) == 0 || len(r.fields) != h.Cols || h.Cols < 2 {
		return len(below) == 0 && r.numbers() == 0 && r.tally[word] > 0, nil
	}
	if words, numbers := h.overNumbers(r.fields); words > 1 && words >= numbers {
		return true, nil
	}
	corner, top, left := r.fields[0], sequenceOf(r.fields[1:]), sequenceOf(firstColumn(below))
	labelled := h.columns[0][word] > h.columns[0].numbers()
	// Rising integers are names if the rows below do not rise, and chance is no explanation.
	rare := top.rising && count(below, func(b record) bool { return sequenceOf(b.fields[1:]).rising }) <= len(below)/10
	unlike := len(below) > 2 && 2*count(below, func(b record) bool { return b.tally[fraction]+b.tally[missing] > 0 }) > len(below)
	doubtful := false
	switch {
	case rare && h.Cols > 7 && (r.classes[0] != integer || sequenceOf(r.fields).counting) && r.classes[0] != fraction:
		return true, nil

	case len(corner) == 0 && r.tally[missing] == 1 && h.columns[0][missing] == 0: // above an index
		if top.isIndex() && top.first == 0 || left.isIndex() && len(below) > 2 ||
			top.rising && (labelled || left.isIndex() || left.rising && len(below) > 7) {
			return true, nil
		}
		if labelled || left.rising && top.rising {
			return false, h.errorf("line %d may hold column names, or data with a missing value; say which with --header yes or --header no", r.start.Line+1)
		}

	case r.classes[0] == word:
		if idName.Match(corner) && len(corner) > 1 && r.tally[word] == 1 ||
			h.Cols > 3 && (top.rising && !labelled || rare && unlike && top.counting && top.first >= 100) {
			return true, nil
		}
		doubtful = top.counting && h.Cols > 3

	case string(corner) == "0" && top.isIndex() && top.first == 1:
		pointed := count(below, func(b record) bool { return b.classes[0] == integer && bytes.ContainsRune(b.fields[0], '.') })
		if pointed == len(below) || unlike && (h.Cols > 3 || h.Cols == 3 && h.columns[1][integer] < len(below)) || h.Cols > 4 && rare && len(below) >= 10 {
			return true, nil
		}
		doubtful = h.Cols > 2 || unlike
	}
	if doubtful {
		h.noticef("line %d was read as data; if it holds column names, pass --header yes", r.start.Line+1)
	}
	return false, nil
}

func count[T any](items []T, holds func(T) bool) (n int) {
	for _, item := range items {
		if holds(item) {
			n++
		}
	}
	return n
}

func (h heading) adoptNames(r record) {
	fields := h.aligned(r)
	if fields == nil {
		fields = append(r.fields, make([][]byte, h.Cols)...)[:h.Cols]
	}
	for _, field := range fields {
		name, _ := literal(field)
		h.Names = append(h.Names, name)
	}
	h.noticef("line %d holds the column names", r.start.Line+1)
}

// findLeftOut marks the columns that hold no data.
func (t *Table) findLeftOut(body []record) {
	t.LeftOut = map[int]Reason{}
	left := sequenceOf(firstColumn(body))
	for k, column := range t.profile {
		name := t.name(k)
		switch {
		case column.filled() == 0 && name == "" && !slices.ContainsFunc(body, func(r record) bool { return k < len(r.fields) && len(r.fields[k]) > 0 }):
			t.LeftOut[k] = Blank
		case k == 0 && t.Names != nil && name == "", indexName.MatchString(name),
			k == 0 && left.counting && len(body) > 2 && counterName.MatchString(name):
			t.LeftOut[k] = Index
		case column[word] > 2*column.numbers():
			// A few words among numbers are mistakes, which reading reports.
			t.LeftOut[k] = Labels
		}
	}
	t.Text.Counts = left.isIndex() && len(body) >= 10
}
