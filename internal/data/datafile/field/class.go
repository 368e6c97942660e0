package field

import "math"

// Class is what a field looks like, before the file's decimal mark is known.
type Class uint8

// The classes.
const (
	Gap Class = iota // a missing value
	Word
	Integer
	Fraction // or anything else that is meant as a number
)

// IsNumber tells whether the field is meant as a number.
func (c Class) IsNumber() bool { return c >= Integer }

// Classify tries both decimal marks.
func Classify(field []byte) Class {
	value, ok := Number(field, 0)
	if !ok {
		value, ok = Number(field, ',')
	}
	if !ok {
		value, ok = Number(field, '.')
	}
	switch {
	case !ok && len(field) < 100 && adorned.Match(field) && !dotted.Match(field):
		return Fraction
	case !ok:
		return Word
	}
	return ClassOf(value)
}

// ClassOf is Classify for a value.
func ClassOf(value float64) Class {
	switch {
	case math.IsNaN(value):
		return Gap
	case value == math.Trunc(value):
		return Integer
	}
	return Fraction
}

// Tally counts fields by class.
type Tally [Fraction + 1]int

// Numbers counts integers and fractions.
func (t Tally) Numbers() int { return t[Integer] + t[Fraction] }

// Filled counts all but the missing values.
func (t Tally) Filled() int { return t.Numbers() + t[Word] }

// Sequence describes a list of fields that are all integers.
type Sequence struct {
	Rising, Counting bool // Counting is rising by one
	First            float64
}

// SequenceOf returns the zero value unless the fields are rising integers.
func SequenceOf(fields [][]byte) Sequence {
	s := Sequence{Rising: len(fields) > 0, Counting: len(fields) > 0}
	previous := math.Inf(-1)
	for k, field := range fields {
		value, ok := Number(field, 0)
		if !ok || ClassOf(value) != Integer || value <= previous {
			return Sequence{}
		}
		if k == 0 {
			s.First = value
		}
		s.Counting, previous = s.Counting && value == s.First+float64(k), value
	}
	return s
}

// IsIndex tells whether the integers count from 0 or 1.
func (s Sequence) IsIndex() bool { return s.Counting && (s.First == 0 || s.First == 1) }
