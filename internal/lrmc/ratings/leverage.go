package ratings

import (
	"gonum.org/v1/gonum/floats"

	"dprg-mpi/internal/numeric/dense"
	"dprg-mpi/internal/store/results"
)

// LeaveOut turns the residuals into the errors that the entries would have had if each had been left out of training.
// A model without ridges of its own was fitted with the given one, and its residuals have this root mean square.
//
// Leaving an entry out of a ridge regression multiplies its residual by 1 + h/(1 − h), for its leverage h. An entry is
// part of two regressions, its column's and its row's, whose effects add to first order.
func (t *Training) LeaveOut(residuals []float64, ridge, rms float64) {
	// Exact leverages need a triangle for each row, and cost as much as many passes. They are worth that on small
	// data, and where the lines are so short that the typical ones fall far below them.
	const mostValues, littleWork, slight = 1 << 19, 1 << 24, 0.25
	m, a := *t.Model, t.Entries
	if m.Rows.Ridge == nil {
		m.assumeRidges(ridge, rms*rms)
	}
	ofRows, ofColumns, mean := t.typicalGrowth(&m)
	size := dense.Packed(m.X.RawMatrix().Cols+1, 0)
	if a.Rows*size <= mostValues && (floats.Sum(m.RowCounts)*float64(size) <= littleWork || mean > slight) {
		t.leaveOutExactly(residuals, &m)
		return
	}
	each(a, func(k, row, column int) { residuals[k] *= 1 + t.weight(k)*(ofRows[row]+ofColumns[column]) })
}

func (t *Training) weight(k int) float64 {
	if t.Scales == nil {
		return 1
	}
	return t.Scales[k] * t.Scales[k]
}

// typicalGrowth returns h/(1 − h) for each line, as if the lines that it crosses had uncorrelated factors of the
// typical size, and the mean over the entries of the sum of both.
func (t *Training) typicalGrowth(m *Model) (ofRows, ofColumns []float64, mean float64) {
	r, entries := m.X.RawMatrix().Cols, floats.Sum(m.RowCounts)
	columnCounts := make([]float64, len(m.ColumnOffsets))
	for j := range columnCounts {
		columnCounts[j] = float64(t.Entries.Start[j+1] - t.Entries.Start[j])
	}
	meanSquares := func(factors, counts []float64) []float64 {
		squares := make([]float64, r)
		for line, count := range counts {
			for k, factor := range factors[line*r:][:r] {
				squares[k] += count / entries * factor * factor
			}
		}
		return squares
	}
	ofV := meanSquares(m.V, columnCounts)
	t.Network.Total(ofV)
	ofRows = growth(m.RowCounts, ofV, m.Rows.Ridge)
	ofColumns = growth(columnCounts, meanSquares(dense.Data(m.X), m.RowCounts), m.Columns.Ridge)
	sum := []float64{floats.Dot(ofColumns, columnCounts)}
	t.Network.Total(sum)
	return ofRows, ofColumns, (sum[0] + floats.Dot(ofRows, m.RowCounts)) / entries
}

func growth(counts, squares []float64, ridge *results.Ridge) []float64 {
	const most = 0.9 // The sum passes 1 for a line that has fewer entries than unknowns.
	all := make([]float64, len(counts))
	for line, count := range counts {
		leverage := 0.0
		for k, square := range squares {
			leverage += square / (count*(square+ridge.PerEntry[k]) + ridge.Constant[k] + 1e-280)
		}
		if ridge.Offset > 0 {
			leverage += 1 / (count + ridge.Offset)
		}
		all[line] = 1/(1-min(leverage, most)) - 1
	}
	return all
}

// leaveOutExactly inverts the normal equations of every line, whose unknowns are its r factors and its offset.
func (t *Training) leaveOutExactly(residuals []float64, m *Model) {
	const leastSlack = 1e-8 // Below it, 1 − h is mostly rounding.
	a, r := t.Entries, m.X.RawMatrix().Cols
	size, square := dense.Packed(r+1, 0), make([]float64, (r+1)*(r+1))
	ofColumn, columnInverse := make([]float64, size), make([]float64, size)
	ofRows, rowInverses := make([]float64, a.Rows*size), make([]float64, a.Rows*size)
	at := func(table []float64, row int32) []float64 { return table[int(row)*size:][:size] }
	for j := range m.ColumnOffsets {
		term(ofColumn, m.V[j*r:][:r])
		for k := a.Start[j]; k < a.Start[j+1]; k++ {
			floats.AddScaled(at(rowInverses, a.Index[k]), t.weight(k), ofColumn)
		}
	}
	t.Network.Total(rowInverses)
	for i := range int32(a.Rows) {
		term(at(ofRows, i), m.X.RawRowView(int(i)))
		invert(at(rowInverses, i), m.RowCounts[i], m.Rows.Ridge, square)
	}

	for j := range m.ColumnOffsets {
		clear(columnInverse)
		for k := a.Start[j]; k < a.Start[j+1]; k++ {
			floats.AddScaled(columnInverse, t.weight(k), at(ofRows, a.Index[k]))
		}
		invert(columnInverse, float64(a.Start[j+1]-a.Start[j]), m.Columns.Ridge, square)
		term(ofColumn, m.V[j*r:][:r])
		for k := a.Start[j]; k < a.Start[j+1]; k++ {
			inRow := t.weight(k) * floats.Dot(at(rowInverses, a.Index[k]), ofColumn)
			inColumn := t.weight(k) * floats.Dot(columnInverse, at(ofRows, a.Index[k]))
			residuals[k] *= 1/max(1-inRow, leastSlack) + 1/max(1-inColumn, leastSlack) - 1
		}
	}
}

// term sets dst to what an entry adds to the equations of a line, given the factors of the line that it crosses there.
func term(dst dense.Triangle, factors []float64) {
	for k, factor := range factors {
		floats.ScaleTo(dst.Row(k), factor, factors[:k+1])
	}
	copy(dst.Row(len(factors)), factors)
	dst[len(dst)-1] = 1
}

// invert turns the sum of a line's terms into what gives a leverage, by a dot product with one term.
func invert(sum dense.Triangle, entries float64, ridge *results.Ridge, square []float64) {
	const never = 1e100 // the ridge of an offset that was not fitted
	order := sum.Order()
	clear(square)
	for k := range order {
		if square[k*order+k] = 1; k < order-1 {
			sum.Row(k)[k] += ridge.Constant[k] + entries*ridge.PerEntry[k] + 1/never
		}
	}
	sum[len(sum)-1] += pick(ridge.Offset > 0, ridge.Offset, never)
	sum.Cholesky(1e-12)
	sum.Solve(square, order)
	for k := range order { // What is off the diagonal counts twice.
		floats.ScaleTo(sum.Row(k), 2, square[k*order:][:k+1])
		sum.Row(k)[k] /= 2
	}
}
