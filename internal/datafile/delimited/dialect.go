package delimited

import (
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"

	"dprg-mpi/internal/datafile/field"
	"dprg-mpi/internal/datafile/table"
	"dprg-mpi/internal/datafile/text"
	"dprg-mpi/internal/fault"
)

var (
	delimiterNames = map[string]string{",": "comma", "\t": "tab", ";": "semicolon", " ": "space"}
	excelDelimiter = regexp.MustCompile(`^"?sep=(.)"?$`)
)

// resolve checks the options, and returns them with "auto" as "" and names as characters.
func resolve(o table.Options) (table.Options, error) {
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

// findDelimiter takes the delimiter that gives the most rows of nothing but
// numbers, then the most numbers, then comes first. Blanks occur inside text,
// so only the first test lets them beat another.
func (t *sheet) findDelimiter() string {
	best, bestScore := ",", []int{-1}
	for _, delimiter := range []string{"::", "\t", ";", ",", "|", " "} {
		t.Text.Delimiter = delimiter
		// An error that is not due to a wrong delimiter will be met again.
		records, _ := t.Sample(text.Mark{}, 200)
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
	return best
}
