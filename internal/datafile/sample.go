package datafile

import (
	"bytes"
	"math"
	"slices"
)

// record is a copy of one of the first records of a file.
type record struct {
	start, end Mark
	raw        string
	fields     [][]byte
	classes    []class
	tally
}

// sample returns up to most records, fewer if they are wide, and the error that ended them early.
func (t *Table) sample(from Mark, most int) ([]record, error) {
	s, err := t.scan(from)
	if err != nil {
		return nil, err
	}
	defer s.in.close()
	var records []record
	for len(records) < most && (len(records) < 8 || s.at.Offset < int64(most)<<10) && s.next(true) {
		r := record{start: s.start, end: s.at, raw: string(s.raw)}
		for _, field := range s.fields {
			class := classify(field)
			r.fields, r.classes = append(r.fields, bytes.Clone(field)), append(r.classes, class)
			r.tally[class]++
		}
		records = append(records, r)
	}
	return records, s.err
}

// usualWidth is the number of fields of most records, those with numbers
// counting for more, so that notes above a short table do not outvote it.
func usualWidth(records []record) int {
	votes, best := map[int]int{}, 0
	for _, r := range records {
		votes[len(r.fields)] += 1 + min(r.numbers(), 2)
	}
	for _, r := range records {
		if votes[len(r.fields)] > votes[best] {
			best = len(r.fields)
		}
	}
	return best
}

// findDelimiter takes the delimiter that gives the most rows of nothing but
// numbers, then the most numbers, then comes first. Blanks occur inside text,
// so only the first test lets them beat another.
func (t *Table) findDelimiter() string {
	best, bestScore := ",", []int{-1}
	for _, delimiter := range []string{"::", "\t", ";", ",", "|", " "} {
		t.Text.Delimiter = delimiter
		// An error that is not due to a wrong delimiter will be met again.
		records, _ := t.sample(Mark{}, 200)
		width, score := usualWidth(records), []int{0, 0}
		for _, r := range records {
			if len(r.fields) != width {
				continue
			}
			if r.tally[word] == 0 {
				score[0]++
			}
			if delimiter != " " {
				score[1] += r.numbers()
			}
		}
		if width > 1 && slices.Compare(score, bestScore) > 0 {
			best, bestScore = delimiter, score
		}
	}
	return best
}

// findDecimal returns the decimal mark that alone can explain more of the fields, or 0.
func (t *Table) findDecimal(body []record) byte {
	lead, doubtful := 0, ""
	for _, r := range body {
		for k, field := range r.fields {
			if !r.classes[k].isNumber() || !bytes.ContainsAny(field, ".,") {
				continue
			}
			_, point := parseNumber(field, '.')
			switch _, comma := parseNumber(field, ','); {
			case point && comma:
				doubtful = string(field)
			case point:
				lead++
			case comma:
				lead--
			}
		}
	}
	switch {
	case lead > 0:
		return '.'
	case lead < 0:
		t.noticef("the decimal mark is a comma")
		return ','
	case doubtful != "" && t.Text.Delimiter == ";":
		t.noticef("the point in numbers such as %s was taken as decimal; if it separates thousands, pass --decimal comma", doubtful)
	}
	return 0
}

// profileOf tallies each column over the records that have the full width.
func profileOf(records []record, width int) []tally {
	columns := make([]tally, width)
	for _, r := range records {
		if len(r.classes) == width {
			for k, class := range r.classes {
				columns[k][class]++
			}
		}
	}
	return columns
}

// sequence describes a list of fields that are all integers.
type sequence struct {
	rising, counting bool // counting is rising by one
	first            float64
}

func sequenceOf(fields [][]byte) sequence {
	s := sequence{rising: len(fields) > 0, counting: len(fields) > 0}
	previous := math.Inf(-1)
	for k, field := range fields {
		value, ok := parseNumber(field, 0)
		if !ok || classOf(value) != integer || value <= previous {
			return sequence{}
		}
		if k == 0 {
			s.first = value
		}
		s.counting, previous = s.counting && value == s.first+float64(k), value
	}
	return s
}

// isIndex tells whether the integers count from 0 or 1.
func (s sequence) isIndex() bool { return s.counting && (s.first == 0 || s.first == 1) }

func firstColumn(records []record) [][]byte {
	var column [][]byte
	for _, r := range records {
		column = append(column, r.fields[0])
	}
	return column
}
