package cdf

import (
	"encoding/binary"
	"maps"
	"math"
	"slices"
)

// Layout returns the header of a CDF-2 file, which every NetCDF reader opens, and sets the variables' offsets.
// No dimension is unlimited, and only the last variable may take 4 GiB or more. Attributes of numbers become float64.
func Layout(variables []Variable, global map[string]Attribute) []byte {
	offset := int64(len(encode(variables, global)))
	for k := range variables {
		variables[k].Offset = offset
		offset += padded(int64(variables[k].bytesFrom(0)))
	}
	return encode(variables, global)
}

// AppendFloats appends values as a file holds them.
func AppendFloats(dst []byte, values ...float64) []byte {
	for _, value := range values {
		dst = binary.BigEndian.AppendUint64(dst, math.Float64bits(value))
	}
	return dst
}

type encoder []byte

func encode(variables []Variable, global map[string]Attribute) []byte {
	var dimensions []dimension
	for _, v := range variables {
		for axis, name := range v.Dimensions {
			if d := (dimension{name, v.Shape[axis]}); !slices.Contains(dimensions, d) {
				dimensions = append(dimensions, d)
			}
		}
	}
	e := encoder("CDF\x02")
	e.words(0) // records
	e.list(dimensionList, len(dimensions))
	for _, d := range dimensions {
		e.text(d.name)
		e.words(d.size)
	}
	e.attributes(global)
	e.list(variableList, len(variables))
	for _, v := range variables {
		e.text(v.Name)
		e.words(len(v.Shape))
		for axis, name := range v.Dimensions {
			e.words(slices.Index(dimensions, dimension{name, v.Shape[axis]}))
		}
		e.attributes(v.Attributes)
		e.words(slices.Index(types, v.Type), int(min(padded(int64(v.bytesFrom(0))), math.MaxUint32)))
		e = binary.BigEndian.AppendUint64(e, uint64(v.Offset))
	}
	return e
}

func (e *encoder) words(values ...int) {
	for _, value := range values {
		*e = binary.BigEndian.AppendUint32(*e, uint32(value))
	}
}

func (e *encoder) list(tag, n int) { e.words(tag*min(n, 1), n) }

func (e *encoder) text(text string) {
	e.words(len(text))
	*e = append(append(*e, text...), make([]byte, -len(text)&3)...)
}

func (e *encoder) attributes(all map[string]Attribute) {
	e.list(attributeList, len(all))
	for _, name := range slices.Sorted(maps.Keys(all)) {
		e.text(name)
		if a := all[name]; a.Numbers == nil {
			e.words(slices.Index(types, Char))
			e.text(a.Text)
		} else {
			e.words(slices.Index(types, "f8"), len(a.Numbers))
			*e = AppendFloats(*e, a.Numbers...)
		}
	}
}
