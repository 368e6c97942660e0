// Package field interprets one field of a text file: as a number, a missing value, a name or an id.
package field

import (
	"errors"
	"math"
	"regexp"
	"strconv"
	"strings"

	"golang.org/x/text/unicode/norm"
)

// grouped matches numbers with separators between thousands, by decimal mark.
var grouped = map[byte]*regexp.Regexp{
	'.': regexp.MustCompile(`^[-+]?[1-9]\d{0,2}([, '’]\d{3})+(\.\d*)?$`),
	',': regexp.MustCompile(`^[-+]?[1-9]\d{0,2}([. '’]\d{3})+(,\d*)?$`),
}

var (
	// adorned matches what is meant as a number though it cannot be read as one: 12%, $5, (3), 1+2j.
	adorned = regexp.MustCompile(`^[-+(<>~]?\p{Sc}? ?[-+]?\d[\d.,]*` +
		`( ?[%\p{Sc})-]|([eE][-+]?\d+)?([-+][\d.]+([eE][-+]?\d+)?)?[ij]\)?)?$`)
	dotted = regexp.MustCompile(`^\d+(\.\d+){2,}$`) // dates, versions and addresses

	numberSpelling = strings.NewReplacer("−", "-", "–", "-", "D", "e", "d", "e")
	noSeparators   = strings.NewReplacer(",", "", " ", "", "'", "", "’", "")
	swapMarks      = strings.NewReplacer(",", ".", ".", ",")
)

// Number reads a field, giving NaN for a missing value. decimal is the
// decimal mark, or 0 if the file has not shown it: then no comma is accepted.
func Number(field []byte, decimal byte) (float64, bool) {
	mark := byte('.')
	if decimal == ',' {
		mark = ','
	}
	if value, length := Decimal(field, mark); length == len(field) && length > 0 {
		return value, true
	}
	if isMissing(field) {
		return math.NaN(), true
	}
	// Swapping the marks lets strconv read a decimal comma, and refuse a point beside it.
	var buffer [32]byte
	text := append(buffer[:0], field...)
	for k, c := range text {
		switch {
		case c == '_' || c == 'x' || c == 'X': // strconv would take Go's 1_000 and 0x1p3
			return 0, false
		case mark == ',' && (c == ',' || c == '.'):
			text[k] = ',' + '.' - c
		}
	}
	if value, err := strconv.ParseFloat(string(text), 64); err == nil || errors.Is(err, strconv.ErrRange) {
		return value, true
	}
	return parseStyled(field, mark, decimal != 0)
}

// parseStyled reads typeset digits and signs, Fortran's 1.0D0, and separators between thousands.
func parseStyled(field []byte, mark byte, markIsKnown bool) (float64, bool) {
	if len(field) > 100 {
		return 0, false
	}
	text := numberSpelling.Replace(strings.Map(func(r rune) rune {
		if r >= '！' && r <= '～' || r == '\u00a0' || r == '\u202f' || r == '\u2009' {
			return []rune(norm.NFKC.String(string(r)))[0]
		}
		return r
	}, Clean(field)))
	separated := grouped[mark].MatchString(text) && (markIsKnown || !strings.Contains(text, ","))
	if mark == ',' {
		text = swapMarks.Replace(text)
	}
	if separated {
		text = noSeparators.Replace(text)
	}
	value, err := strconv.ParseFloat(text, 64)
	return value, err == nil
}

func isMissing(field []byte) bool {
	switch string(field) {
	case "", "NA", "na", "N/A", "n/a", "#N/A", "<NA>", "NaN", "nan", "-nan", "null", "NULL", "None", `\N`, "?", ".", "-",
		"--":
		return true
	}
	return false
}

// IsDigit tells whether c is one of 0 to 9.
func IsDigit(c byte) bool { return c-'0' < 10 }
