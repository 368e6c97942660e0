package bayes

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"dprg-mpi/internal/numeric/dense"
	"dprg-mpi/internal/numeric/kernel"
)

const (
	// A direction that is off keeps this share of the prior at which it would come on most easily.
	leastPrior = 0.35
	// It also keeps this share of that prior as its mean square, so that the steps turn it to what is left to fit.
	leastSquare = 0.01
	// holdBack multiplies its ridge while the residual is still the optimizer's error, which it must not fit.
	holdBack = 10
	// growth is the factor on its strength, from one stage to the next, that shows it to be coming on.
	growth = 1.07
)

// tune turns e to the principal axes of its product with the V of the last pass, and sets the
// ridges for the given noise. It reports whether a direction that is off is coming on, and the most that a
// share has moved.
func (m *Method) tune(variance float64, hold bool) (growing bool, drift float64) {
	d, e := m.data, m.current
	m.rotate()
	e.figures[noise], e.figures[freedom] = variance, 0
	if d.hasOffsets() {
		e.figures[typicalOffset] = 0
		for i, count := range d.rowCounts {
			e.figures[typicalOffset] += min(count, 1) * e.x[(i+1)*d.width-1] / d.rows.lines
		}
	}
	means, scales := d.rowSquares(e.x, e.figures[typicalOffset]), make([]float64, d.r)
	for k := range scales {
		strength, share := e.strength[k], e.share[k]
		scales[k] = e.tuneDirection(d, k, means[k], hold)
		growing = growing || e.share[k] < offShare && e.strength[k] > growth*strength
		drift = max(drift, math.Abs(e.share[k]-share))
	}
	for i := range d.rowCounts {
		floats.Mul(e.x[i*d.width:][:d.r], scales)
	}
	if d.hasOffsets() {
		rows := d.rows.believeOffsets(means[d.r+1], variance)
		columns := d.cols.believeOffsets(d.columnSquare(d.r), variance)
		e.rowRidge[d.r+1], e.columnRidge[d.r] = variance/rows.prior, variance/columns.prior
		e.figures[freedom] += d.entries * (rows.doubt.weighted + columns.doubt.weighted) / variance
	}
	return growing, drift
}

// tuneDirection sets the ridges of direction k. They are for x's column times the factor
// returned, which makes its expected square 1 and so keeps the columns' fits well scaled.
func (e *estimate) tuneDirection(d *data, k int, x mean, hold bool) (scale float64) {
	variance, v := e.figures[noise], d.columnSquare(k)
	least := leastPrior * math.Sqrt(variance*math.Sqrt(d.rows.lines*d.cols.lines)/d.entries)
	if !(v.plain > 1e-250 && v.weighted > 0) {
		v = mean{1e-250, 1e-250}
	}
	balanced := max(math.Sqrt(x.plain*v.plain), leastSquare*least)
	left, right := believe(d.rows, d.cols, x.times(balanced/x.plain), v.times(balanced/v.plain), variance, least)

	known, unit := left.square.weighted*right.square.weighted, left.moment()
	e.strength[k], e.share[k] = math.Sqrt(known), known/(unit*right.moment())
	e.figures[freedom] += d.entries / variance *
		(left.square.weighted*right.doubt.weighted + right.square.weighted*left.doubt.weighted)
	if hold && e.share[k] < offShare {
		variance *= holdBack
	}
	e.rowRidge[k], e.rowRidge[d.width+k] = variance/left.prior*unit, right.doubt.weighted*unit
	e.columnRidge[k], e.columnRidge[d.coefficients+k] = variance/right.prior/unit, left.doubt.weighted/unit
	return math.Sqrt(balanced / x.plain / unit)
}

// rotate makes the factors of x orthonormal and those of V orthogonal, strongest first, and keeps their
// product. It works on triangular roots, since the Gram matrices would square the strengths' range.
func (m *Method) rotate() {
	d, x := m.data, m.current.x
	gram := make([]float64, d.width*d.width)
	kernel.Cross(gram, x, x, d.width, d.width)
	left, right := root(gram, d.width, d.r), root(d.gram, d.coefficients, d.r)

	var product, axes, turn mat.Dense
	var svd mat.SVD
	if product.Mul(left, right.T()); !dense.Finite(dense.Data(&product)...) || !svd.Factorize(&product, mat.SVDThinU) {
		return
	}
	svd.UTo(&axes)
	_ = left.SolveTo(&turn, false, &axes) // It objects only to unlike scales.
	copy(m.work, x)
	kernel.MulAdd(x, nil, 1, m.work, dense.Data(padded(&turn, d.width)), d.width, d.width)

	turn.Mul(left.T(), &axes)
	for _, sums := range [][]float64{d.gram, d.heavyGram} {
		g, t := mat.NewDense(d.coefficients, d.coefficients, sums), padded(&turn, d.coefficients)
		g.Product(t.T(), mat.DenseCopyOf(g), t)
	}
	for k, square := range d.rowSquares(x, 0)[:d.r] {
		if !(square.plain*d.rows.lines > 0.5) { // The columns were dependent.
			m.redraw(k)
		}
	}
}

// root is the upper Cholesky factor of the first r rows and columns of a Gram matrix, which may be singular.
func root(gram []float64, width, r int) *mat.TriDense {
	upper := mat.NewTriDense(r, mat.Upper, nil)
	u := upper.RawTriangular().Data
	for i := range r {
		row := u[i*r:][:r]
		copy(row[i:], gram[i*width+i:])
		for k := range i {
			floats.AddScaled(row[i:], -u[k*r+i], u[k*r+i:][:r-i])
		}
		if least := 1e-12*gram[i*width+i] + 1e-280; !(row[i] > least) {
			clear(row)
			row[i] = least
		}
		floats.Scale(1/math.Sqrt(row[i]), row[i:])
	}
	return upper
}

// padded is a square matrix in the corner of an identity of the given order.
func padded(corner *mat.Dense, order int) *mat.Dense {
	whole := mat.NewDense(order, order, nil)
	for k := range order {
		whole.Set(k, k, 1)
	}
	whole.Copy(corner)
	return whole
}

// redraw gives x a random column k, of about the length 1, and V none.
func (m *Method) redraw(k int) {
	d := m.data
	m.control[draws]++
	m.stream.Jump(int(m.control[draws]))
	for i, count := range d.rowCounts {
		m.current.x[i*d.width+k] = min(count, 1) * m.stream.NormFloat64() / math.Sqrt(d.rows.lines)
	}
	for j := range d.coefficients {
		for _, gram := range [][]float64{d.gram, d.heavyGram} {
			gram[k*d.coefficients+j], gram[j*d.coefficients+k] = 0, 0
		}
	}
}
