package entries

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"dprg-mpi/internal/data/datafile/field"
)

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
		if value = 10*value + int(id[k]-'0'); !field.IsDigit(id[k]) || value >= smallIDs {
			return -1
		}
	}
	return value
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
	id := d.table.ID(cell)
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
