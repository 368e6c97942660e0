package ratings

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"dprg-mpi/internal/numeric/dense"
	"dprg-mpi/internal/numeric/kernel"
	"dprg-mpi/internal/store/results"
)

// FoldRow fits a row that training never saw to its values, in the file's units, in the given
// columns of a stored model. Unseen columns are passed over; with no other, the row stays unseen.
// It may be called from several goroutines.
func (m *Model) FoldRow(columns []int, values []float64) Line {
	return m.fold(&m.Rows, m.Column, columns, values)
}

// FoldColumn is FoldRow for a column.
func (m *Model) FoldColumn(rows []int, values []float64) Line {
	return m.fold(&m.Columns, m.Row, rows, values)
}

func (m *Model) fold(side *results.Side, find func(int) Line, positions []int, values []float64) Line {
	others, targets := m.usable(side, find, positions, values)
	if others == nil {
		return Line{}
	}
	if side.Clicks != nil {
		return foldClicks(others, side.Clicks.Fold)
	}

	l := Line{group: others[0].group}
	if side.Scale != nil {
		l.centre, l.scale = stat.PopMeanStdDev(targets, nil)
	}
	for k, other := range others {
		if m.standardized() { // One of the two has no units, and adds nothing.
			targets[k] = standard(targets[k], l.centre+other.centre, l.scale+other.scale)
		} else if m.Biases {
			targets[k] -= m.Mean
		}
		targets[k] -= other.Offset + side.Ridge.UsualOffset
	}
	l.Factors, l.Offset = regress(others, targets, side.Ridge)
	l.Offset += side.Ridge.UsualOffset
	return l
}

// usable returns the lines that a new one can be fitted to, and its values there, after any logarithm.
// Of several groups it takes the one with the most entries.
func (m *Model) usable(side *results.Side, find func(int) Line, positions []int, values []float64) (
	others []Line, targets []float64,
) {
	group, sizes := 0, map[int]int{}
	for k := 0; k < len(positions) && side.Group != nil; k++ {
		if other := find(positions[k]); other.Seen() {
			if sizes[other.group]++; sizes[other.group] > sizes[group] {
				group = other.group
			}
		}
	}
	for k, position := range positions {
		other, value := find(position), values[k]
		if m.Log1p != nil {
			value = math.Log1p(value)
		}
		// A line without spread says nothing of what meets it.
		if other.Seen() && other.group == group && (other.scale > 0 || side.Scale != nil || !m.standardized()) {
			others, targets = append(others, other), append(targets, value)
		}
	}
	return others, targets
}

func foldClicks(others []Line, fold []float64) Line {
	r := len(others[0].Factors)
	sum, factors := make([]float64, r), make([]float64, r)
	for _, other := range others {
		floats.AddScaled(sum, 1/math.Sqrt(max(other.clicks, 1)), other.Factors)
	}
	kernel.MulAdd(factors, nil, 1, sum, fold, r, r)
	return Line{Factors: factors}
}

// regress is the ridge regression of targets on the factors of others, and on a constant if the ridge has an offset.
func regress(others []Line, targets []float64, ridge *results.Ridge) (factors []float64, offset float64) {
	r := len(ridge.Constant)
	width := r + 1
	design := make([]float64, 0, len(others)*width)
	for _, other := range others {
		design = append(append(design, other.Factors...), math.Ceil(min(ridge.Offset, 1)))
	}
	normal, solution := make([]float64, width*width), make([]float64, width)
	kernel.Cross(normal, design, design, width, width)
	kernel.Cross(solution, design, targets, width, 1)
	for k := range r {
		normal[k*width+k] += ridge.Constant[k] + float64(len(others))*ridge.PerEntry[k]
	}
	normal[r*width+r] += ridge.Offset
	for k := range width { // Without a ridge, this picks one of the fits that too few entries leave open.
		normal[k*width+k] += 1e-12*normal[k*width+k] + 1e-200
	}
	triangle := dense.Pack(normal, width, width)
	if !triangle.Cholesky(0) {
		return make([]float64, r), 0
	}
	triangle.Solve(solution, 1)
	return solution[:r], solution[r]
}

// standard is a value in the units of its line.
func standard(value, centre, scale float64) float64 {
	if scale == 0 {
		return 0
	}
	return (value - centre) / scale
}
