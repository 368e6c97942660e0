package datafile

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

// TextCell returns id in a form that stays text in a spreadsheet: unchanged if
// it is a small integer or an ordinary word, else as the constant ="id". This
// package's readers undo it.
func TextCell(id string) string {
	first, _ := utf8.DecodeRuneInString(id)
	if smallInteger.MatchString(id) || unicode.IsLetter(first) && !convertedWord.MatchString(id) && id == strings.TrimSpace(id) {
		return id
	}
	return `="` + strings.ReplaceAll(id, `"`, `""`) + `"`
}

// CellText undoes TextCell.
func CellText(cell string) string {
	if id, wrapped := literal([]byte(cell)); wrapped {
		return id
	}
	return cell
}
