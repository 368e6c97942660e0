package delimited

import (
	"bytes"
	"math"
	"slices"
	"strings"

	"dprg-mpi/internal/data/datafile/field"
	"dprg-mpi/internal/data/datafile/text"
)

// verdict is what a first row of numbers is taken for.
type verdict int

const (
	isData verdict = iota
	mayBeNames
	isNames
)

// axis is the numbers of a first row, which may name the columns: years, wavelengths, times.
type axis struct {
	values []float64
	places int         // the most decimals that one is written with
	below  [][]float64 // the same columns of the other rows, with NaN for what is no number
	// placesBelow is the median of the decimals that those are written with.
	placesBelow int
	labelled    bool // whether each row begins with a word
	worded      bool // whether the row also has a word above a column of numbers
	mirrored    bool // whether the first column repeats it, as in a matrix of distances
}

// judgeNumerals weighs a first row against the rows below. Its first number may be a filler in the corner.
func (h heading) judgeNumerals(r text.Line, below []text.Line) verdict {
	below = slices.DeleteFunc(slices.Clone(below), func(b text.Line) bool { return len(b.Fields) != h.Cols })
	first := slices.IndexFunc(r.Classes, field.Class.IsNumber)
	end := first + r.Numbers()
	if first < 0 || len(below) == 0 || slices.ContainsFunc(r.Classes[first:end], func(c field.Class) bool {
		return !c.IsNumber()
	}) {
		return isData
	}
	if h.isQuotedAlone(r, below) {
		return isNames
	}
	best := h.axisOf(r, below, first, end).judge()
	if first == 0 && end > 4 {
		best = max(best, h.axisOf(r, below, 1, end).judge())
	}
	return best
}

// isQuotedAlone tells whether only this row has its numbers in quotes, as R and pandas write names.
func (h heading) isQuotedAlone(r text.Line, below []text.Line) bool {
	needsQuotes := func(cell []byte) bool {
		return bytes.Contains(cell, []byte(h.Delimiter)) &&
			h.Classify(cell).IsNumber()
	}
	quotesNumbers := func(b text.Line) bool { return strings.Count(b.Raw, `"`) > 2*(h.Cols-b.Numbers()) }
	return strings.Count(r.Raw, `"`) >= 2*r.Filled() && r.Numbers() > 1 && !slices.ContainsFunc(r.Fields, needsQuotes) &&
		below[0].Numbers() > 0 && !slices.ContainsFunc(below, quotesNumbers)
}

func (h heading) axisOf(r text.Line, below []text.Line, first, end int) axis {
	words, _ := h.overNumbers(r.Fields)
	a := axis{labelled: isText(h.columns[0]), worded: words > 0, mirrored: len(below) > 1}
	for _, cell := range r.Fields[first:end] {
		a.values, a.places = append(a.values, valueOf(cell)), max(a.places, placesOf(cell))
	}
	var places []int
	for k, b := range below {
		row := make([]float64, end-first)
		for col, cell := range b.Fields[first:end] {
			if row[col] = valueOf(cell); !math.IsNaN(row[col]) {
				places = append(places, placesOf(cell))
			}
		}
		a.below = append(a.below, row)
		if corner := slices.IndexFunc(r.Classes, field.Class.IsNumber); corner+k+1 < end {
			a.mirrored = a.mirrored && valueOf(b.Fields[corner]) == valueOf(r.Fields[corner+k+1])
		}
	}
	if slices.Sort(places); places != nil {
		a.placesBelow = places[len(places)/2]
	}
	return a
}

// judge takes the row for names where two signs agree that chance would hardly give, and doubts it on one.
func (a axis) judge() verdict {
	n, enough := len(a.values), len(a.below) >= 3
	short, far := a.places < a.placesBelow, enough && a.isFar()
	if n < 2 || len(slices.Compact(slices.Sorted(slices.Values(a.values)))) < n {
		return isData
	}
	if a.isYears() {
		if a.hasSteps(25) && (n > 2 || a.labelled || short) || n > 3 && (far || short) {
			return isNames
		}
		return mayBeNames
	}
	if !isMonotone(a.values) {
		if n >= 4 && enough && (far || short && a.places == 0 && n >= 5) {
			return mayBeNames
		}
		return isData
	}
	even := isEven(a.values)
	alone := enough && a.isRare(isMonotone)
	aloneEven := even && len(a.below) >= 2 && a.isRare(isEven) && !a.mirrored
	switch {
	case a.worded && (n >= 3 && (far || even || short) || n >= 6),
		far && (n >= 3 && even || n >= 4 && short || n >= 6 && alone),
		short && !a.mirrored && (alone || aloneEven) && (n >= 5 || n == 4 && (a.labelled || a.values[0] == 0)),
		aloneEven && n >= 5 && !a.holdsRanks():
		return isNames
	case n >= 3 && (far || short && !a.mirrored), n >= 4 && aloneEven, n >= 6 && alone && !a.mirrored:
		return mayBeNames
	}
	return isData
}

// isYears tells whether the row has only years, and the rows below have few.
func (a axis) isYears() bool {
	isYear := func(value float64) bool { return value == math.Trunc(value) && value >= 1700 && value <= 2200 }
	years := 0
	for _, row := range a.below {
		years += count(row, isYear)
	}
	n := len(a.values)
	return count(a.values, isYear) == n && a.places == 0 && (years == 0 || n > 2 && 3*years < n*len(a.below))
}

// hasSteps tells whether the row rises or falls by no more than most at a time.
func (a axis) hasSteps(most float64) bool {
	for k := 1; k < len(a.values); k++ {
		if math.Abs(a.values[k]-a.values[k-1]) > most {
			return false
		}
	}
	return isMonotone(a.values)
}

// isFar tells whether two thirds of the row lie well outside the range of their columns.
func (a axis) isFar() bool {
	far := 0
	for col, value := range a.values {
		low, high := math.Inf(1), math.Inf(-1)
		for _, row := range a.below {
			if !math.IsNaN(row[col]) {
				low, high = min(low, row[col]), max(high, row[col])
			}
		}
		if margin := 3 * (high - low); margin > 0 && (value < low-margin || value > high+margin) {
			far++
		}
	}
	return 3*far >= 2*len(a.values)
}

// isRare tells whether at most a tenth of the rows below have a property.
func (a axis) isRare(has func([]float64) bool) bool {
	return 10*count(a.below, func(row []float64) bool {
		return has(slices.DeleteFunc(slices.Clone(row), math.IsNaN))
	}) <= len(a.below)
}

// holdsRanks tells whether the rows below keep to the whole numbers within the row's range, as answers on a scale do.
func (a axis) holdsRanks() bool {
	low, high := slices.Min(a.values), slices.Max(a.values)
	return a.placesBelow == 0 && !slices.ContainsFunc(a.below, func(row []float64) bool {
		return slices.ContainsFunc(row, func(value float64) bool { return value < low || value > high })
	})
}

// isMonotone is strict.
func isMonotone(values []float64) bool {
	for k := 1; k < len(values); k++ {
		if !((values[k]-values[k-1])*(values[1]-values[0]) > 0) {
			return false
		}
	}
	return len(values) > 1
}

// isEven tells whether the steps are equal, but for rounding.
func isEven(values []float64) bool {
	if len(values) < 3 {
		return false
	}
	step := (values[len(values)-1] - values[0]) / float64(len(values)-1)
	for k := 1; k < len(values); k++ {
		if !(math.Abs(values[k]-values[k-1]-step) < 0.03*math.Abs(step)) {
			return false
		}
	}
	return true
}

// valueOf reads a field before the decimal mark is known. It gives NaN for what is no number.
func valueOf(cell []byte) float64 {
	for _, decimal := range []byte{0, ',', '.'} {
		if value, ok := field.Number(cell, decimal); ok {
			return value
		}
	}
	return math.NaN()
}

// placesOf counts what follows the decimal mark.
func placesOf(cell []byte) int {
	if mark := bytes.LastIndexAny(cell, ".,"); mark >= 0 {
		return len(cell) - 1 - mark
	}
	return 0
}
