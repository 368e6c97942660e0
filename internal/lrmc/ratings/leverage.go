package ratings

import (
	"gonum.org/v1/gonum/floats"

	"dprg-mpi/internal/numeric/dense"
	"dprg-mpi/internal/store/results"
)

// LeaveOut turns the residuals into the errors that the entries would have had if each had been left out of training.
// A model without ridges of its own was fitted with the given one, and its residuals have this root mean square.
//
// Leaving an entry out of a ridge regression divides its residual by 1 less its leverage. An entry is part of two
// regressions, its column's and its row's, whose effects add to first order.
func (t *Training) LeaveOut(residuals []float64, ridge, rms float64) {
	m, a, r := *t.Model, t.Entries, t.X.RawMatrix().Cols
	if m.Rows.Ridge == nil {
		m.assumeRidges(ridge, rms*rms)
	}
	n := newNormal(a.Rows, r)
	ofColumn, columnInverse := make([]float64, n.size), make([]float64, n.size)
	ofRows, rowInverses := make([]float64, a.Rows*n.size), make([]float64, a.Rows*n.size)
	at := func(table []float64, row int32) []float64 { return table[int(row)*n.size:][:n.size] }
	for j := range m.ColumnOffsets {
		n.term(ofColumn, m.V[j*r:][:r])
		for k := a.Start[j]; k < a.Start[j+1]; k++ {
			addScaled(at(rowInverses, a.Index[k]), t.weight(k), ofColumn)
		}
	}
	t.Network.Total(rowInverses)
	for i := range int32(a.Rows) {
		n.term(at(ofRows, i), m.X.RawRowView(int(i)))
		n.invert(at(rowInverses, i), m.Rows.Ridge)
	}

	for j := range m.ColumnOffsets {
		clear(columnInverse)
		for k := a.Start[j]; k < a.Start[j+1]; k++ {
			addScaled(columnInverse, t.weight(k), at(ofRows, a.Index[k]))
		}
		n.invert(columnInverse, m.Columns.Ridge)
		n.term(ofColumn, m.V[j*r:][:r])
		for k := a.Start[j]; k < a.Start[j+1]; k++ {
			i, weight := a.Index[k], t.weight(k)
			inRow, inColumn := weight*dot(at(rowInverses, i), ofColumn), weight*dot(columnInverse, at(ofRows, i))
			residuals[k] *= 1/max(1-inRow, n.leastSlack) + 1/max(1-inColumn, n.leastSlack) - 1
		}
	}
}

func (t *Training) weight(k int) float64 {
	if t.Scales == nil {
		return 1
	}
	return t.Scales[k] * t.Scales[k]
}

// normal is the storage of the normal equations of a line, whose unknowns are its r factors and its offset. It is a
// dense.Triangle, or only the diagonal where the triangles of all rows would take too much memory. The diagonal takes
// the factors to be uncorrelated over a line's entries, which is optimistic for a line with few.
type normal struct {
	r, size    int
	leastSlack float64   // bounds 1 less a leverage: against rounding, or against the error of the diagonal
	square     []float64 // work; nil for the diagonal
}

func newNormal(rows, r int) *normal {
	const mostValues = 1 << 19
	if size := dense.Packed(r+1, 0); rows*size <= mostValues {
		return &normal{r: r, size: size, leastSlack: 1e-8, square: make([]float64, (r+1)*(r+1))}
	}
	return &normal{r: r, size: r + 1, leastSlack: 0.1}
}

func (n *normal) diagonal(k int) int {
	if n.square == nil {
		return k
	}
	return dense.Packed(k, k)
}

// term sets dst to what an entry adds to the equations of a line, given the factors of the line that it crosses there.
func (n *normal) term(dst, factors []float64) {
	if dst[n.size-1] = 1; n.square == nil {
		floats.MulTo(dst[:n.r], factors, factors)
		return
	}
	for k, factor := range factors {
		floats.ScaleTo(dense.Triangle(dst).Row(k), factor, factors[:k+1])
	}
	copy(dense.Triangle(dst).Row(n.r), factors)
}

// invert turns the sum of a line's terms into what gives a leverage, by a dot product with one term.
func (n *normal) invert(sum []float64, ridge *results.Ridge) {
	const never = 1e100 // the ridge of an offset that was not fitted
	entries := sum[n.size-1]
	for k := range n.r {
		sum[n.diagonal(k)] += ridge.Constant[k] + entries*ridge.PerEntry[k] + 1/never
	}
	if sum[n.size-1] += ridge.Offset; ridge.Offset == 0 {
		sum[n.size-1] = never
	}
	if n.square == nil {
		for k := range sum {
			sum[k] = 1 / sum[k]
		}
		return
	}
	triangle, order := dense.Triangle(sum), n.r+1
	clear(n.square)
	for k := range order {
		n.square[k*order+k] = 1
	}
	triangle.Cholesky(1e-12)
	triangle.Solve(n.square, order)
	for k := range order { // What is off the diagonal counts twice.
		floats.ScaleTo(triangle.Row(k), 2, n.square[k*order:][:k+1])
		triangle.Row(k)[k] /= 2
	}
}
