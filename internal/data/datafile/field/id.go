package field

import (
	"math"
	"regexp"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/unicode/norm"
	"golang.org/x/text/width"

	"dprg-mpi/internal/message/phrase"
)

// MaxExact is where float64 begins to confuse neighbouring integers.
const MaxExact = 1 << 53

// numeralID matches an id that a program may have written as a number. A leading zero marks a code.
var numeralID = regexp.MustCompile(`^(0|-?[1-9]\d*)([.,\x{a0}\x{202f}]\d+)*([eE][-+]?\d{1,2})?$`)

// Literal returns the text of a field, and whether it had the form of phrase.Cell.
func Literal(field []byte) (string, bool) {
	if n := len(field); n > 2 && string(field[:2]) == `="` && field[n-1] == '"' {
		return phrase.FromCell(string(field)), true
	}
	return Clean(field), false
}

// ID spells an id in one way: 1.0 and 1e0 are 1, while 007 and 1.10 stay as they are.
func ID(field []byte, decimal byte) string {
	id, exact := Literal(field)
	if exact || !mayBeRespelled(id) || !numeralID.MatchString(width.Fold.String(id)) {
		return id
	}
	value, ok := Number([]byte(id), decimal)
	if ok && value == math.Trunc(value) && math.Abs(value) < MaxExact {
		return string(AppendID(nil, value))
	}
	return id
}

// mayBeRespelled spares most ids the regular expression.
func mayBeRespelled(id string) bool {
	return strings.Trim(id, "0123456789") != "" && (IsDigit(id[0]) || id[0] == '-' || id[0] >= utf8.RuneSelf)
}

// Clean turns a field into trimmed UTF-8 with composed accents. Bytes that are
// not UTF-8 count as Windows-1252, or Latin-1 where that has gaps, so that
// fields which differ stay different.
func Clean(field []byte) string {
	text := make([]byte, 0, len(field))
	for len(field) > 0 {
		letter, size := utf8.DecodeRune(field)
		if letter == utf8.RuneError && size == 1 {
			if letter = charmap.Windows1252.DecodeByte(field[0]); letter == utf8.RuneError {
				letter = rune(field[0])
			}
		}
		text, field = utf8.AppendRune(text, letter), field[size:]
	}
	return strings.TrimFunc(norm.NFC.String(string(text)), func(r rune) bool { return r == 0 || unicode.IsSpace(r) })
}

// IsNumeral tells whether a program may have written the id as a number.
func IsNumeral(id []byte) bool { return numeralID.Match(id) }

// IDName matches the usual names of a column of ids.
var IDName = regexp.MustCompile(`(?i)^#?(.*[_ .-]id|(user|item|movie|film|book|song|product|customer|` +
	`row|col|column|sample|gene|country|name)s?(id)?|id|index|i|j)$`)

// AppendID appends the id that a number stands for.
func AppendID(dst []byte, value float64) []byte {
	if whole := int64(value); float64(whole) == value {
		return strconv.AppendInt(dst, whole, 10)
	}
	return strconv.AppendFloat(dst, value, 'f', -1, 64)
}

var counterName = regexp.MustCompile(`(?i)^(index|level_0|id|row|no\.?|#)$`)

// IsCounterName tells whether a name is usual for a column that numbers the lines.
func IsCounterName(name string) bool { return counterName.MatchString(name) }
