package phrase

import (
	"regexp"
	"strings"
	"unicode"
	"unicode/utf8"
)

var (
	smallInteger = regexp.MustCompile(`^(0|[1-9]\d{0,10})$`)
	// Words that a spreadsheet turns into a truth value or a date.
	convertedWord = regexp.MustCompile(`(?i)^(true|false|(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)` +
		`[a-z]*[-/ .]*\d[-/ .,\d]*)$`)
	// A spreadsheet that splits at another separator than ours would find a formula here, quoted or not.
	formulaInside = regexp.MustCompile(`([;,|\t\r\n])([ "]*[-=+@])`)

	unquote = strings.NewReplacer(`""`, `"`, `"&"`, "")
)

// Cell returns id in a form that stays text in a spreadsheet: unchanged if
// it is a small integer or an ordinary word, else as the constant ="id". Where a separator
// inside it comes before =, +, - or @, the constant is cut there, as in ="a;"&"=1". The readers of data files undo it.
func Cell(id string) string {
	first, _ := utf8.DecodeRuneInString(id)
	if smallInteger.MatchString(id) || unicode.IsLetter(first) && isWord(id) {
		return id
	}
	return `="` + formulaInside.ReplaceAllString(strings.ReplaceAll(id, `"`, `""`), `$1"&"$2`) + `"`
}

func isWord(id string) bool {
	return !convertedWord.MatchString(id) && id == strings.TrimSpace(id) && !formulaInside.MatchString(id) &&
		!strings.ContainsFunc(id, func(letter rune) bool { return letter == ';' || unicode.IsControl(letter) })
}

// FromCell undoes Cell.
func FromCell(cell string) string {
	if n := len(cell); n > 2 && cell[:2] == `="` && cell[n-1] == '"' {
		return unquote.Replace(cell[2 : n-1])
	}
	return cell
}
