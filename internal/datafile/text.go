package datafile

import (
	"bytes"
	"cmp"
	"fmt"
	"math"
	"regexp"
	"slices"
	"sort"
	"strings"
	"unicode/utf8"

	"dprg-mpi/internal/fault"
)

// Text is the dialect of a text file, with the places from which it can be read.
type Text struct {
	Encoding  string // "" if the bytes need no decoding
	Delimiter string // " " stands for any run of blanks
	Decimal   byte   // see parseNumber
	Width     int    // fields of a record
	Ragged    bool   // whether records may have another width
	Records   int
	Gaps      int // rows of bare delimiters
	Marks     []Mark
	Counts    bool // whether the first column counts the rows
}

var (
	delimiterNames = map[string]string{",": "comma", "\t": "tab", ";": "semicolon", " ": "space"}
	excelDelimiter = regexp.MustCompile(`^"?sep=(.)"?$`)
	totalsRow      = regexp.MustCompile(`^\W*(Totals?|TOTALS?|Grand [Tt]otal|Sum|SUM|Summe|Gesamt)"?:?([,;|\t]|::| +[-\d])`)
)

// resolve checks the options, and returns them with "auto" as "" and names as characters.
func (o Options) resolve() (Options, error) {
	for _, option := range []*string{&o.Header, &o.Delimiter, &o.Decimal} {
		if *option == "auto" {
			*option = ""
		}
	}
	for delimiter, name := range delimiterNames {
		if o.Delimiter == name || o.Delimiter == `\t` && name == "tab" {
			o.Delimiter = delimiter
		}
	}
	decimal, known := map[string]string{"": "", "point": ".", ".": ".", "comma": ",", ",": ","}[o.Decimal]
	switch {
	case !known:
		return o, fault.Input("--decimal is point, comma or auto, not %q", o.Decimal)
	case !slices.Contains([]string{"", "yes", "no"}, o.Header):
		return o, fault.Input("--header is yes, no or auto, not %q", o.Header)
	case utf8.RuneCountInString(o.Delimiter) > 2 || strings.ContainsAny(o.Delimiter, "\"\r\n"):
		return o, fault.Input("--delimiter is comma, tab, semicolon, space, auto, or one or two characters, not %q", o.Delimiter)
	}
	o.Decimal = decimal
	return o, nil
}

func (t *Table) inspectText(head []byte, options Options) error {
	options, err := options.resolve()
	if err != nil {
		return err
	}
	t.Text, t.Format = &Text{Delimiter: " "}, "text"
	if t.Text.Encoding, err = t.findEncoding(head, options.Encoding); err != nil {
		return err
	}
	first, after, err := t.firstLine()
	if err != nil {
		return err
	}
	if marketBanner.MatchString(first) {
		return t.inspectMarket(first, after)
	}
	var from Mark
	if declared := excelDelimiter.FindStringSubmatch(first); declared != nil && declared[1] != `"` {
		options.Delimiter, from = cmp.Or(options.Delimiter, declared[1]), after
	}
	if options.Delimiter == "" {
		options.Delimiter = t.findDelimiter()
	}
	t.Text.Delimiter = options.Delimiter
	t.Format = cmp.Or(delimiterNames[options.Delimiter], quote(options.Delimiter)) + "-separated text"
	if t.Text.Encoding != "" {
		t.Format += " in " + t.Text.Encoding
	}

	records, err := t.sample(from, 1000)
	if err != nil || len(records) == 0 {
		return err
	}
	t.Cols = usualWidth(records)
	t.Text.Width = t.Cols
	// Only now can a comment be told from a row that begins with #.
	records = slices.DeleteFunc(records, func(r record) bool {
		return len(r.fields) != t.Cols && strings.IndexAny(strings.TrimSpace(r.raw), "#%") == 0
	})
	body, err := t.findHeader(records, options.Header)
	if err != nil || len(body) == 0 {
		return err
	}
	if options.Decimal != "" {
		t.Text.Decimal = options.Decimal[0]
	} else {
		t.Text.Decimal = t.findDecimal(body)
	}
	// Rows of bare delimiters keep their positions, unless they set off a title.
	if skipped := len(records) - len(body); skipped > 0 {
		from = body[0].start
		from.Record, from.Gaps = 0, from.Gaps-records[skipped-1].end.Gaps
		if t.Names == nil {
			from.Gaps = 0
		}
	}
	if err := t.count(from); err != nil {
		return err
	}
	t.Rows, body = t.Text.Records, body[:min(len(body), t.Text.Records)]
	t.profile = profileOf(body, t.Cols)
	t.findLeftOut(body)
	return nil
}

// firstLine returns the first line that is not empty or a comment, and the place after it.
func (t *Table) firstLine() (string, Mark, error) {
	s, err := t.scan(Mark{})
	if err != nil {
		return "", Mark{}, err
	}
	defer s.in.close()
	for s.lines.Scan() {
		line := bytes.Trim(s.lines.Bytes(), " \x00"+byteOrderMark)
		if len(bytes.TrimSpace(line)) > 0 && (!bytes.ContainsAny(line[:1], "#%`") || marketBanner.Match(line)) {
			return string(line), s.at, nil
		}
	}
	s.next(false)
	return "", s.at, s.err
}

// count goes through the whole file to count the records and leave marks among them.
func (t *Table) count(from Mark) error {
	s, err := t.scan(from)
	if err != nil {
		return err
	}
	defer s.in.close()
	var due int64
	legacy, totals := 0, 0
	for s.next(false) {
		if s.start.Offset >= due {
			// The marks thin out, so that a huge file has only a few thousand.
			t.Text.Marks, due = append(t.Text.Marks, s.start), s.start.Offset+max(1<<16, s.start.Offset>>9)
		}
		if legacy == 0 && !utf8.Valid(s.raw) {
			legacy = s.start.Line + 1
		}
		if totals = 0; mayBeTotals(s.raw) && s.start.Record > 1 && totalsRow.Match(s.raw) {
			totals = s.start.Line + 1
		}
	}
	if t.Text.Records = s.at.Record; t.Text.Records > maxSide {
		return t.errorf("has more than the limit of %d lines of data", maxSide)
	}
	if totals > 0 {
		t.Text.Records--
		t.noticef("skipped line %d, a row of totals", totals)
	}
	if s.at.Comments > 0 {
		t.noticef("skipped %s", Count(s.at.Comments, "comment line", "comment lines"))
	}
	if t.Text.Gaps = s.at.Gaps; s.at.Gaps > 0 {
		t.noticef("skipped %s of nothing but delimiters", Count(s.at.Gaps, "row", "rows"))
	}
	if legacy > 0 {
		t.noticef("line %d is not UTF-8, so its text was read as Windows-1252; --encoding names another", legacy)
	}
	return s.err
}

// mayBeTotals spares nearly all lines the regular expression.
func mayBeTotals(line []byte) bool {
	if line[0] == '"' {
		line = line[1:]
	}
	switch string(line[:min(3, len(line))]) {
	case "Tot", "TOT", "Gra", "Sum", "SUM", "Ges":
		return true
	}
	return false
}

// seek returns a scanner whose next record is the one with this number.
func (t *Table) seek(record int) (*scanner, error) {
	marks := t.Text.Marks
	s, err := t.scan(marks[sort.Search(len(marks), func(k int) bool { return marks[k].Record > record })-1])
	for err == nil && s.at.Record < record && s.next(false) {
	}
	return s, err
}

// eachRecord visits a range of records, all with Width fields.
func (t *Table) eachRecord(first, count int, visit func(*scanner) error) error {
	if count == 0 {
		return nil
	}
	s, err := t.seek(first)
	if err != nil {
		return err
	}
	defer s.in.close()
	for ; count > 0 && err == nil; count-- {
		if err = s.row(); err == nil {
			err = visit(s)
		}
	}
	return err
}

// row moves to a record that must be there. A delimiter more or less at its end does no harm.
func (s *scanner) row() error {
	if !s.next(true) {
		return cmp.Or(s.err, s.errorf("changed while it was being read"))
	}
	found, width := len(s.fields), s.Text.Width
	for len(s.fields) > width && len(s.fields[len(s.fields)-1]) == 0 {
		s.fields = s.fields[:len(s.fields)-1]
	}
	if found == width-1 && s.LeftOut[found] == Blank {
		s.fields = append(s.fields, nil)
	}
	if len(s.fields) != width && !s.Text.Ragged {
		return s.faultf("has %s where the others have %d: %s; mend it, or put \"# \" before it", Count(found, "field", "fields"), width, quote(s.raw))
	}
	return nil
}

// number reads a field that is finite or, if that is allowed, missing.
func (s *scanner) number(col int, mayBeMissing bool) (float64, error) {
	field := s.fields[col]
	value, ok := parseNumber(field, s.Text.Decimal)
	if ok && (value-value == 0 || mayBeMissing && math.IsNaN(value)) {
		return value, nil
	}
	cause, remedy := "not a number", "mend it"
	_, point := parseNumber(field, '.')
	switch _, comma := parseNumber(field, ','); {
	case ok && math.IsNaN(value):
		cause, remedy = "a missing value", "fill it in, remove the row"
	case ok:
		cause = "infinite"
	case (point || comma) && s.Market == nil:
		return 0, s.faultf("has %s in column %s, and the file leaves its decimal mark in doubt; write plain numbers, or pass --decimal point or --decimal comma",
			quote(field), s.Column(col))
	case classify(field) == fraction:
		cause, remedy = "not a plain real number", "write it like -1234.5"
	}
	if s.Market == nil && !mayBeMissing {
		remedy += ", or leave the column out with --drop-columns"
	}
	if !ok && s.start.Record == 0 && s.Names == nil && s.Market == nil {
		remedy += "; if the line holds column names, pass --header yes"
	}
	return 0, s.faultf("has %s in column %s, which is %s; %s", quote(field), s.Column(col), cause, remedy)
}

// floats fills dst with the given columns of the next rows.
func (s *scanner) floats(dst []float64, columns []int) (err error) {
	for row := range slices.Chunk(dst, len(columns)) {
		if err := s.row(); err != nil {
			return err
		}
		for k, col := range columns {
			if row[k], err = s.number(col, false); err != nil {
				return err
			}
		}
	}
	return nil
}

// Column names a column for the user: by its number from 1, and its name if it has one.
func (t *Table) Column(col int) string {
	if t.name(col) == "" {
		return fmt.Sprint(col + 1)
	}
	return fmt.Sprintf("%d (%s)", col+1, quote(t.Names[col]))
}

func (t *Table) name(col int) string {
	if t.Names == nil {
		return ""
	}
	return t.Names[col]
}
