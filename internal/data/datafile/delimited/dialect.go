package delimited

import (
	"errors"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"

	"dprg-mpi/internal/data/datafile/field"
	"dprg-mpi/internal/data/datafile/table"
	"dprg-mpi/internal/data/datafile/text"
	"dprg-mpi/internal/message/fault"
)

var (
	delimiterNames = map[string]string{",": "comma", "\t": "tab", ";": "semicolon", " ": "space"}
	excelDelimiter = regexp.MustCompile(`^"?sep=(.)"?$`)
)

// resolve checks the options, and returns them with "auto" as "" and names as characters.
func resolve(o table.Options) (table.Options, error) {
	for _, option := range []*string{&o.Header, &o.Delimiter, &o.Decimal, &o.Comments} {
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
	case !slices.Contains([]string{"", "yes", "no"}, o.Comments):
		return o, fault.Input("--comments is yes, no or auto, not %q", o.Comments)
	case utf8.RuneCountInString(o.Delimiter) > 2 || strings.ContainsAny(o.Delimiter, "\"\r\n"):
		return o, fault.Input("--delimiter is comma, tab, semicolon, space, auto, or one or two characters, not %q",
			o.Delimiter)
	}
	o.Decimal = decimal
	return o, nil
}

// usualWidth is the number of fields of most records, those with numbers
// counting for more, so that notes above a short table do not outvote it.
func usualWidth(records []text.Line) int {
	votes, best := map[int]int{}, 0
	for _, r := range records {
		votes[len(r.Fields)] += 1 + min(r.Numbers(), 2)
	}
	for _, r := range records {
		if votes[len(r.Fields)] > votes[best] {
			best = len(r.Fields)
		}
	}
	return best
}

// findDialect sets the delimiter, the width and the rule for comments, and returns the first records.
func (t *sheet) findDialect(from text.Mark) ([]text.Line, error) {
	t.Comments = map[string]text.Comments{"yes": text.NoneAreRows, "no": text.AllAreRows}[t.asked.Comments]
	records, err := t.sample(from, t.asked.Delimiter)
	if err != nil || t.asked.Comments != "" {
		return records, err
	}
	// A row that is commented out begins with a number. Among ids that are text, or alone, #7 is an id too.
	rows := t.rowsOf(records)
	if len(rows) > 0 && !isText(profileOf(rows, t.Cols)[0]) {
		return records, nil
	}
	rows = slices.DeleteFunc(rows, isTagged) // which a wrong delimiter can leave
	before := *t.Text
	delimiter := t.asked.Delimiter
	if len(rows) > 0 {
		delimiter = t.Delimiter
	}
	t.Comments = text.AllAreRows
	// Between blanks, though, a remark above the table can have the shape of a row.
	if tagged, err := t.sample(from, delimiter); err == nil && len(t.rowsOf(tagged)) > 0 &&
		(len(rows) == 0 || t.Width == before.Width) &&
		(t.Delimiter != " " || len(rows) == 0 || hasTagAfter(tagged, rows[0])) {
		return tagged, nil
	}
	*t.Text, t.Cols = before, before.Width
	return records, nil
}

// sample sets the delimiter, by looking if it is "", and the width, and returns the first records.
func (t *sheet) sample(from text.Mark, delimiter string) (records []text.Line, err error) {
	if t.Width = 0; delimiter == "" {
		if delimiter, err = t.findDelimiter(); err != nil {
			return nil, err
		}
	}
	t.Delimiter = delimiter
	records, err = t.Sample(from, sampleRows)
	t.Cols = usualWidth(records)
	// Only with the width can a comment be told from a row that begins with #, or a stray quote from a good one.
	if t.Width = t.Cols; errors.Is(err, text.ErrOpenQuote) || slices.ContainsFunc(records, func(r text.Line) bool {
		return isTagged(r) && len(r.Fields) != t.Cols || r.End.Line > r.Start.Line+1
	}) {
		return t.Sample(from, sampleRows)
	}
	return records, err
}

// rowsOf returns the records that are surely data.
func (t *sheet) rowsOf(records []text.Line) []text.Line {
	return slices.DeleteFunc(slices.Clone(records), func(r text.Line) bool {
		return r.Numbers() == 0 || len(r.Fields) != t.Cols
	})
}

func isTagged(r text.Line) bool { return strings.IndexAny(strings.TrimSpace(r.Raw), "#%/") == 0 }

// hasTagAfter tells whether a record after this row begins like a comment, and has words and numbers in the same places.
func hasTagAfter(records []text.Line, row text.Line) bool {
	return slices.ContainsFunc(records, func(r text.Line) bool {
		return r.Start.Line > row.Start.Line && isTagged(r) &&
			slices.EqualFunc(r.Classes, row.Classes, func(a, b field.Class) bool {
				return (a == field.Word) == (b == field.Word)
			})
	})
}

// findDelimiter takes the delimiter that gives the most rows of nothing but
// numbers, then the most numbers, then comes first. Blanks occur inside text,
// so only the first test lets them beat another.
func (t *sheet) findDelimiter() (string, error) {
	best, bestScore := ",", []int{-1}
	for _, delimiter := range []string{"::", "\t", ";", ",", "|", " "} {
		t.Delimiter = delimiter
		records, err := t.Sample(text.Mark{}, 200)
		if err != nil && !errors.Is(err, text.ErrOpenQuote) { // which a wrong delimiter can cause
			return "", err
		}
		width, score := usualWidth(records), []int{0, 0}
		for _, r := range records {
			if len(r.Fields) != width {
				continue
			}
			if r.Tally[field.Word] == 0 {
				score[0]++
			}
			if delimiter != " " {
				score[1] += r.Numbers()
			}
		}
		if width > 1 && slices.Compare(score, bestScore) > 0 {
			best, bestScore = delimiter, score
		}
	}
	return best, nil
}
