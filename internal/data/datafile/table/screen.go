package table

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"dprg-mpi/internal/numeric/kernel"
)

// screen turns the user's missing values into NaN, and returns the place of the first value that cannot be used, or -1.
func (t *Table) screen(values []float64, mayBeMissing bool) int {
	if mayBeMissing && t.Missing.Numbers == nil {
		return kernel.FirstInfinite(values)
	}
	if sum := floats.Sum(values); sum-sum == 0 && t.Missing.Numbers == nil {
		return -1
	}
	for k, value := range values {
		if (value-value != 0 || t.Missing.Numbers != nil) && !t.accept(&values[k], mayBeMissing) {
			return k
		}
	}
	return -1
}

func (t *Table) accept(value *float64, mayBeMissing bool) bool {
	if t.Missing.HasNumber(*value) || math.IsNaN(*value) {
		if mayBeMissing {
			*value = math.NaN()
		}
		return mayBeMissing
	}
	return !math.IsInf(*value, 0)
}

func (t *Table) unusable(row, col int, value float64) error {
	cause := fmt.Sprint(value)
	if t.Missing.HasNumber(value) {
		cause += ", which --missing names"
	}
	remedy := "remove the row or fill in a finite value"
	if t.Remedy != "" && !math.IsInf(value, 0) {
		cause, remedy = "missing ("+cause+")", t.Remedy
	}
	return t.Errorf("row %d, column %s (counting from 1) is %s; %s", row+1, t.Column(col), cause, remedy)
}
