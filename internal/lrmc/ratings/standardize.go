package ratings

import (
	"math"

	"dprg-mpi/comm"
	"dprg-mpi/problems"
)

// Spreads returns the mean and the standard deviation of each of this agent's columns or, if byRow,
// of every row, and the entries that they come from. All are 0 for an empty line. Every agent calls it.
func Spreads(a problems.Columns, byRow bool, network *comm.Network) (centre, scale, counts []float64) {
	lines := len(a.Start) - 1
	if byRow {
		lines = a.Rows
	}
	total := func(term func(value float64, line int) float64) []float64 {
		sums := make([]float64, lines)
		each(a, func(k, row, column int) {
			line := pick(byRow, row, column)
			sums[line] += term(a.Value[k], line)
		})
		if byRow {
			network.Sum(sums)
		}
		return sums
	}
	counts = total(func(float64, int) float64 { return 1 })
	centre = total(func(value float64, line int) float64 { return value / counts[line] })
	scale = total(func(value float64, line int) float64 { return (value - centre[line]) * (value - centre[line]) })
	for line, squares := range scale {
		scale[line] = math.Sqrt(squares / max(counts[line], 1))
		if scale[line] < 0x1p-52*counts[line]*math.Abs(centre[line]) { // That is only the rounding of the mean.
			scale[line] = 0
		}
	}
	return centre, scale, counts
}

// Standardize gives each column of a or, if byRow, each row the mean 0 and the standard deviation 1.
// One without spread becomes 0, and is predicted as its mean. Every agent calls it.
func (m *Model) Standardize(a problems.Columns, byRow bool, network *comm.Network) {
	side := pick(byRow, &m.Rows, &m.Columns)
	side.Centre, side.Scale, _ = Spreads(a, byRow, network)
	each(a, func(k, row, column int) {
		line := pick(byRow, row, column)
		a.Value[k] = standard(a.Value[k], side.Centre[line], side.Scale[line])
	})
}

// Log1p replaces each value of a by log(1 + value), and returns the place of the first that has none, or -1.
func Log1p(a problems.Columns) (bad int) {
	for k, value := range a.Value {
		if value <= -1 {
			return k
		}
		a.Value[k] = math.Log1p(value)
	}
	return -1
}

func pick[T any](first bool, a, b T) T {
	if first {
		return a
	}
	return b
}
