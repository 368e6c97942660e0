package datafile

import (
	"math"
	"regexp"
	"slices"
	"strings"
)

// Market is the banner of a Matrix Market file.
type Market struct {
	Dense   bool    // array, as against coordinate
	Pattern bool    // every entry is 1
	Mirror  float64 // an entry's factor across the diagonal: 0 general, 1 symmetric, -1 skew-symmetric
}

var marketBanner = regexp.MustCompile(`(?i)^.{0,20}%%\s?MatrixMarket|^%MatrixMarket`)

func (t *Table) inspectMarket(banner string, after Mark) error {
	words := strings.Fields(strings.ToLower(marketBanner.ReplaceAllString(banner, "")))
	if slices.Contains(words, "complex") {
		return t.errorf("holds complex numbers; only real data can be used")
	}
	words = append(words, "", "", "", "")[:4]
	mirror, known := map[string]float64{"general": 0, "symmetric": 1, "hermitian": 1, "skew-symmetric": -1}[words[3]]
	m := &Market{Dense: words[1] == "array", Pattern: words[2] == "pattern", Mirror: mirror}
	if !known || words[0] != "matrix" || !m.Dense && words[1] != "coordinate" || m.Dense && m.Pattern ||
		!slices.Contains([]string{"real", "double", "integer", "unsigned-integer", "pattern"}, words[2]) {
		return t.errorf("line %d is no banner like \"%%%%MatrixMarket matrix coordinate real general\": %s", after.Line, quote(banner))
	}
	t.Market, t.Format = m, "Matrix Market ("+strings.Join(words[1:], " ")+")"

	records, err := t.sample(after, 200)
	if err != nil {
		return err
	}
	if len(records) == 0 {
		return t.errorf("the file is truncated: no line of sizes follows the banner")
	}
	sizes, expected := records[0], "rows columns entries"
	if t.Text.Width = 3; m.Dense {
		t.Text.Width, expected = 1, "rows columns"
	} else if m.Pattern {
		t.Text.Width = 2
	}
	var size [3]float64
	for k, field := range sizes.fields[:min(3, len(sizes.fields))] {
		size[k], _ = parseNumber(field, 0)
	}
	rows, cols, promised := size[0], size[1], size[2]
	switch n := len(strings.Fields(expected)); {
	case len(sizes.fields) != n || sizes.tally[integer] != n || slices.Min(size[:]) < 0 || rows > 0 && cols == 0:
		return t.errorf("line %d should give the sizes as %q, not %s", sizes.start.Line+1, expected, quote(sizes.raw))
	case rows > maxSide || cols > maxSide:
		return t.errorf("%.0f x %.0f is above the limit of %d rows or columns", rows, cols, maxSide)
	case mirror != 0 && rows != cols:
		return t.errorf("is declared %s, but %.0f x %.0f is not square", words[3], rows, cols)
	case m.Dense && mirror != 0:
		promised = rows * (rows + mirror) / 2
	case m.Dense:
		promised = rows * cols
	}
	if err := CheckMemory("the shape declared in "+t.Path, 32*(rows+cols)); err != nil {
		return err
	}
	t.Rows, t.Cols, t.Text.Decimal = int(rows), int(cols), t.findDecimal(records[1:])
	if err := t.count(Mark{Offset: sizes.end.Offset, Line: sizes.end.Line, Comments: sizes.end.Comments}); err != nil {
		return err
	}
	if found := t.Text.Records; float64(found) < promised {
		return t.errorf("the file is truncated: line %d promises %.0f entries, and %d follow", sizes.start.Line+1, promised, found)
	} else if float64(found) > promised {
		return t.errorf("line %d promises %.0f entries, but %d follow; correct it", sizes.start.Line+1, promised, found)
	}
	return nil
}

// ReadMarket returns the entries in a range of a Matrix Market file's records,
// with their mirror images, indexed from 0. A missing value, if allowed, is NaN.
func (t *Table) ReadMarket(first, count int, mayBeMissing bool) ([]Entry, error) {
	m := t.Market
	entries, err := makeEntries(t.Path, count*(1+int(math.Abs(m.Mirror))))
	if err != nil {
		return nil, err
	}
	// An array lists each column in turn, from its top down.
	top := func(col int) int { return col*int(math.Abs(m.Mirror)) + int(max(-m.Mirror, 0)) }
	row, col := first+top(0), 0
	err = t.eachRecord(first, count, func(s *scanner) (err error) {
		if !m.Dense {
			row, col, err = s.coordinates()
		}
		for m.Dense && row >= t.Rows {
			col++
			row += top(col) - t.Rows
		}
		value := 1.0
		if err == nil && !m.Pattern {
			value, err = s.number(t.Text.Width-1, mayBeMissing)
		}
		if err == nil && m.Mirror < 0 && row == col && value != 0 {
			err = s.faultf("has an entry on the diagonal, which a skew-symmetric matrix cannot have")
		}
		entries = append(entries, Entry{int32(row), int32(col), value})
		if m.Mirror != 0 && row != col {
			entries = append(entries, Entry{int32(col), int32(row), m.Mirror * value})
		}
		row++
		return err
	})
	return entries, err
}

func (s *scanner) coordinates() (row, col int, err error) {
	var at [2]int
	for k, side := range [2]int{s.Rows, s.Cols} {
		index, ok := parseNumber(s.fields[k], s.Text.Decimal)
		if !ok || classOf(index) != integer || index < 1 || index > float64(side) {
			return 0, 0, s.faultf("has the index %s, where the declared shape allows whole numbers from 1 to %d", quote(s.fields[k]), side)
		}
		at[k] = int(index) - 1
	}
	return at[0], at[1], nil
}
