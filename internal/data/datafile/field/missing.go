package field

import (
	"math"
	"slices"
)

// Missing holds the user's further spellings of a missing value.
type Missing struct {
	Words   []string
	Numbers []float64
}

// MissingOf sorts spellings into words and numbers, so that 99 also stands for 99.0.
func MissingOf(spellings []string) (m Missing) {
	for _, spelling := range spellings {
		word := Clean([]byte(spelling))
		value, ok := Number([]byte(word), 0)
		if !ok {
			value, ok = Number([]byte(word), ',')
		}
		if !ok {
			m.Words = append(m.Words, word)
		} else if !math.IsNaN(value) {
			// A program that keeps single precision writes -999.9 as -999.9000244140625.
			m.Numbers = append(m.Numbers, value)
			if single := float64(float32(value)); single != value && single != 0 && !math.IsInf(single, 0) {
				m.Numbers = append(m.Numbers, single)
			}
		}
	}
	return m
}

// HasWord tells whether a field that is no number is missing.
func (m *Missing) HasWord(field []byte) bool {
	return slices.ContainsFunc(m.Words, func(word string) bool { return word == string(field) })
}

// HasNumber tells whether a value is missing.
func (m *Missing) HasNumber(value float64) bool { return slices.Contains(m.Numbers, value) }
