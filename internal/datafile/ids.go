package datafile

import (
	"cmp"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/width"
)

// maxExact is where float64 begins to confuse neighbouring integers.
const maxExact = 1 << 53

// numeralID matches an id that a program may have written as a number. A leading zero marks a code.
var numeralID = regexp.MustCompile(`^(0|-?[1-9]\d*)([.,\x{a0}\x{202f}]\d+)*([eE][-+]?\d{1,2})?$`)

// literal returns the text of a field, and whether it had the form of TextCell.
func literal(field []byte) (string, bool) {
	if n := len(field); n > 2 && string(field[:2]) == `="` && field[n-1] == '"' {
		return string(unescape(field[2 : n-1])), true
	}
	return clean(field), false
}

// id spells an id in one way: 1.0 and 1e0 are 1, while 007 and 1.10 stay as they are.
func (t *Table) id(field []byte) string {
	id, exact := literal(field)
	if exact || !mayBeRespelled(id) || !numeralID.MatchString(width.Fold.String(id)) {
		return id
	}
	value, ok := parseNumber([]byte(id), t.Text.Decimal)
	if ok && value == math.Trunc(value) && math.Abs(value) < maxExact {
		return numberID(value)
	}
	return id
}

// mayBeRespelled spares most ids the regular expression.
func mayBeRespelled(id string) bool {
	return strings.Trim(id, "0123456789") != "" && (isDigit(id[0]) || id[0] == '-' || id[0] >= utf8.RuneSelf)
}

func numberID(value float64) string { return strconv.FormatFloat(value+0, 'f', -1, 64) }

// SortIDs orders ids by value if all are numbers, else lexically.
func SortIDs(ids []string) {
	type key struct {
		value float64
		id    string
	}
	keys := make([]key, len(ids))
	for k, id := range ids {
		value, err := strconv.ParseFloat(id, 64)
		if err != nil || value-value != 0 {
			slices.Sort(ids)
			return
		}
		keys[k] = key{value, id}
	}
	slices.SortFunc(keys, func(a, b key) int {
		if a.value != b.value {
			return cmp.Compare(a.value, b.value)
		}
		return cmp.Or(cmp.Compare(len(a.id), len(b.id)), strings.Compare(a.id, b.id))
	})
	for k := range keys {
		ids[k] = keys[k].id
	}
}

// dictionary numbers ids in the order in which they are met.
type dictionary struct {
	table    *Table
	ids      []string
	small    []int32          // 1 + the number of a small integer, which saves most files the hashing
	byID     map[string]int32 // all other ids
	spelling map[string]int32 // fields that are not spelled as their ids
	example  string           // one of those that is a number
}

const smallIDs = 1 << 22

func newDictionary(t *Table) *dictionary {
	return &dictionary{table: t, byID: map[string]int32{}, spelling: map[string]int32{}}
}

// smallID returns the value of a plainly written integer below smallIDs, or -1.
func smallID[T string | []byte](id T) int {
	if len(id) == 0 || len(id) > 7 || id[0] == '0' && len(id) > 1 {
		return -1
	}
	value := 0
	for k := range len(id) {
		if value = 10*value + int(id[k]-'0'); !isDigit(id[k]) || value >= smallIDs {
			return -1
		}
	}
	return value
}

func (d *dictionary) ofField(field []byte) int32 {
	if value := smallID(field); value >= 0 {
		return d.ofInteger(value)
	}
	if number, known := d.spelling[string(field)]; known {
		return number
	}
	if number, known := d.byID[string(field)]; known {
		return number
	}
	id := d.table.id(field)
	number := d.ofID(id)
	if id != string(field) {
		d.spelling[string(field)] = number
		if d.example == "" && numeralID.Match(field) {
			d.example = string(field) + " as " + id
		}
	}
	return number
}

func (d *dictionary) ofID(id string) int32 {
	if value := smallID(id); value >= 0 {
		return d.ofInteger(value)
	}
	number, known := d.byID[id]
	if !known {
		number = int32(len(d.ids))
		d.ids, d.byID[id] = append(d.ids, id), number
	}
	return number
}

func (d *dictionary) ofInteger(value int) int32 {
	if value < 0 || value >= smallIDs {
		var buffer [20]byte
		id := strconv.AppendInt(buffer[:0], int64(value), 10)
		if number, known := d.byID[string(id)]; known {
			return number
		}
		return d.ofID(string(id))
	}
	if value >= len(d.small) {
		d.small = append(d.small, make([]int32, value+1-len(d.small))...)
	}
	if d.small[value] == 0 {
		d.ids = append(d.ids, strconv.Itoa(value))
		d.small[value] = int32(len(d.ids))
	}
	return d.small[value] - 1
}

func (d *dictionary) ofNumber(value float64) int32 {
	if value == math.Trunc(value) {
		return d.ofInteger(int(value))
	}
	return d.ofID(numberID(value))
}
