// Package phrase makes text short and safe to show: in messages, and in the cells of a spreadsheet.
package phrase

import (
	"fmt"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

// List joins items, cutting a long list short.
func List(items []string) string {
	const most = 8
	if len(items) > most {
		return fmt.Sprintf("%s and %d more", List(items[:most]), len(items)-most)
	}
	return Printable(strings.Join(items, ", "))
}

// Printable escapes whatever a terminal would obey instead of showing.
func Printable(text string) string {
	var shown strings.Builder
	for len(text) > 0 {
		letter, size := utf8.DecodeRuneInString(text)
		if piece := text[:size]; unicode.In(letter, unicode.Cc, unicode.Bidi_Control, unicode.Zl, unicode.Zp) ||
			letter == utf8.RuneError {
			shown.WriteString(strings.Trim(strconv.Quote(piece), `"`))
		} else {
			shown.WriteString(piece)
		}
		text = text[size:]
	}
	return shown.String()
}

// Count returns "1 line" or "2 lines".
func Count(n int, one, many string) string {
	if n == 1 {
		return "1 " + one
	}
	return fmt.Sprintf("%d %s", n, many)
}

// Quote shows a piece of a file briefly and without control characters.
func Quote[T string | []byte](text T) string {
	if len(text) > 60 {
		return fmt.Sprintf("%.50q...", string(text[:min(len(text), 256)]))
	}
	return fmt.Sprintf("%q", string(text))
}
