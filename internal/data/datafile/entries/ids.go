package entries

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"dprg-mpi/internal/data/datafile/field"
)

// IDKind is the most special kind that some ids all have. Of two sets, the greater kind holds for both.
type IDKind int

// The kinds of ids.
const (
	counts IDKind = iota // digits without a leading zero
	numbers
	words
)

// KindOf returns the kind of some ids.
func KindOf(ids []string) (kind IDKind) {
	for _, id := range ids {
		if id == "0" || id != "" && id[0] != '0' && len(id) < 300 && strings.Trim(id, "0123456789") == "" {
			continue
		}
		if value, err := strconv.ParseFloat(id, 64); err != nil || value-value != 0 {
			return words
		}
		kind = numbers
	}
	return kind
}

// Comparison orders ids of this kind: by value if all are numbers, else lexically.
func (kind IDKind) Comparison() func(a, b string) int {
	byLength := func(a, b string) int {
		if len(a) != len(b) {
			return len(a) - len(b)
		}
		return strings.Compare(a, b)
	}
	switch kind {
	case counts:
		return byLength
	case words:
		return strings.Compare
	}
	return func(a, b string) int {
		x, _ := strconv.ParseFloat(a, 64) // KindOf saw no error.
		y, _ := strconv.ParseFloat(b, 64)
		return cmp.Or(cmp.Compare(x, y), byLength(a, b))
	}
}

// Spelling says how the ids of the rows, or of the columns, were written.
type Spelling struct {
	Text      bool   // whether any is a word
	Respelled string // an example, if any was written like 1.0
}

// With combines the findings of two readers.
func (s Spelling) With(other Spelling) Spelling {
	return Spelling{s.Text || other.Text, max(s.Respelled, other.Respelled)}
}

// dictionary numbers ids in the order in which they are met.
type dictionary struct {
	table    *Table
	side     int
	ids      []string
	small    []int32          // 1 + the number of a small integer, which saves most files the hashing
	byID     map[string]int32 // all other ids
	spelling map[string]int32 // fields that are not spelled as their ids
	example  string           // one of those that is a number
}

const smallIDs = 1 << 22

func newDictionary(t *Table, side int) *dictionary {
	return &dictionary{table: t, side: side, byID: map[string]int32{}, spelling: map[string]int32{}}
}

// smallID returns the value of a plainly written integer below smallIDs, or -1.
func smallID[T string | []byte](id T) int {
	if len(id) == 0 || len(id) > 7 || id[0] == '0' && len(id) > 1 {
		return -1
	}
	value := 0
	for k := range len(id) {
		if value = 10*value + int(id[k]-'0'); !field.IsDigit(id[k]) || value >= smallIDs {
			return -1
		}
	}
	return value
}

func (d *dictionary) findings() Spelling {
	return Spelling{Text: slices.ContainsFunc(d.ids, isWord), Respelled: d.example}
}

// ofLabel is ofField for the label of a matrix's row or column.
func (d *dictionary) ofLabel(position int, label []byte) int32 {
	if id, renamed := d.table.Layout.Renamed[d.side][position]; renamed {
		return d.ofID(id)
	}
	return d.ofField(label)
}

func (d *dictionary) ofField(cell []byte) int32 {
	if value := smallID(cell); value >= 0 {
		return d.ofInteger(value)
	}
	if number, known := d.spelling[string(cell)]; known {
		return number
	}
	if number, known := d.byID[string(cell)]; known {
		return number
	}
	id := d.table.id(d.side, cell)
	number := d.ofID(id)
	if id != string(cell) {
		d.spelling[string(cell)] = number
		if d.example == "" && field.IsNumeral(cell) {
			d.example = string(cell) + " as " + id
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
