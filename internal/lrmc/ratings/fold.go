package ratings

import (
	"math"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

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
	var others []Line
	var targets []float64
	for k, position := range positions {
		// A line without spread says nothing of what meets it.
		if other := find(position); other.Seen() && (other.scale > 0 || side.Scale != nil || !m.standardized()) {
			others, targets = append(others, other), append(targets, values[k])
		}
	}
	if others == nil {
		return Line{}
	}

	var l Line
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

	var factored mat.Cholesky
	if !factored.Factorize(mat.NewSymDense(width, normal)) {
		return make([]float64, r), 0
	}
	vector := mat.NewVecDense(width, solution)
	_ = factored.SolveVecTo(vector, vector) // It objects to unlike scales, which do no harm here.
	return solution[:r], solution[r]
}

// standard is a value in the units of its line.
func standard(value, centre, scale float64) float64 {
	if scale == 0 {
		return 0
	}
	return (value - centre) / scale
}
