// Package cell writes ids and names into CSV so that a spreadsheet neither alters nor runs them.
package cell

import (
	"regexp"
	"strings"
	"unicode"
	"unicode/utf8"
)

var (
	smallInteger = regexp.MustCompile(`^(0|[1-9]\d{0,10})$`)
	// Words that a spreadsheet turns into a truth value or a date.
	convertedWord = regexp.MustCompile(`(?i)^(true|false|(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*[-/ .]*\d[-/ .,\d]*)$`)
)

// Guard returns id in a form that stays text in a spreadsheet: unchanged if
// it is a small integer or an ordinary word, else as the constant ="id". The
// readers of data files undo it.
func Guard(id string) string {
	first, _ := utf8.DecodeRuneInString(id)
	if smallInteger.MatchString(id) || unicode.IsLetter(first) && !convertedWord.MatchString(id) && id == strings.TrimSpace(id) {
		return id
	}
	return `="` + strings.ReplaceAll(id, `"`, `""`) + `"`
}

// Text undoes Guard.
func Text(cell string) string {
	if n := len(cell); n > 2 && cell[:2] == `="` && cell[n-1] == '"' {
		return strings.ReplaceAll(cell[2:n-1], `""`, `"`)
	}
	return cell
}
