package bayes

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"dprg-mpi/internal/numeric/dense"
	"dprg-mpi/internal/numeric/kernel"
	"dprg-mpi/internal/numeric/optim"
)

// Left alone, automatic relevance determination prunes a direction for good. Two floors let it return.
const (
	// priorFloor is the least prior variance, as a share of that at which noise would come in.
	priorFloor = 0.9
	// meanFloor is the least mean square, as a share of that prior. The steps then turn the direction to
	// what is left to fit, as a power iteration would.
	meanFloor = 0.01
)

// faint is the strength, relative to the data, below which a direction does not count. Rounding would keep the
// steps from ever meeting the tolerance relative to so weak a one.
const faint = 1e-8

// infer turns the estimate to its principal axes, and sets the ridges for the given σ².
func (m *Method) infer(noise float64) {
	d, e := m.data, m.current
	m.rotate()
	e.noise, e.freedom = noise, 0
	if d.offsets {
		sum := 0.0
		for i, count := range d.rowCounts {
			sum += min(count, 1) * e.x[(i+1)*d.width-1]
		}
		e.meanOffset = d.overRows(sum) / d.rows.lines
	}
	floor := priorFloor * d.edge * math.Sqrt(noise)
	least := min(faint, m.config.Tolerance) * math.Sqrt(d.energy/d.entries)
	squares, scales := d.rowSquares(e.x, e.meanOffset), make([]float64, d.rank)
	for k := range scales {
		if scales[k] = e.inferDirection(d, k, squares[k], floor); e.directions[k].strength < least {
			e.directions[k].relevance = 0
		}
	}
	for i := range d.rowCounts {
		floats.Mul(e.x[i*d.width:][:d.rank], scales)
	}
	if d.offsets {
		rows := d.rows.inferOffsets(squares[d.rank+1], noise)
		columns := d.cols.inferOffsets(d.columnSquare(d.rank), noise)
		e.rowOffsetRidge, e.columnOffsetRidge = noise/rows.prior, noise/columns.prior
		e.freedom += d.entries * (rows.variance.weighted + columns.variance.weighted) / noise
	}
}

// inferDirection sets direction k, whose column of x has the given mean square. The ridges are for that column
// times the scale returned, which makes its second moment 1 and so keeps the columns' fits well scaled.
func (e *estimate) inferDirection(d *data, k int, x mean, floor float64) (scale float64) {
	noise, v := e.noise, d.columnSquare(k)
	if !(v.plain > 1e-250 && v.weighted > 0) {
		v = mean{1e-250, 1e-250}
	}
	balanced := max(math.Sqrt(x.plain*v.plain), meanFloor*floor)
	left, right := inferFactors(d.rows, d.cols, x.times(balanced/x.plain), v.times(balanced/v.plain), noise, floor)
	e.freedom += d.entries / noise *
		(left.square.weighted*right.variance.weighted + right.square.weighted*left.variance.weighted)

	signal, unit := left.square.weighted*right.square.weighted, left.moment()
	e.directions[k] = direction{
		strength: math.Sqrt(signal), relevance: signal / (unit * right.moment()),
		row:    ridge{noise / left.prior * unit, right.variance.weighted * unit},
		column: ridge{noise / right.prior / unit, left.variance.weighted / unit},
	}
	return math.Sqrt(balanced / x.plain / unit)
}

// rotate makes the columns of x orthonormal and the rows of V orthogonal, strongest first, and keeps
// their product. The priors of the directions can then be found one by one.
func (m *Method) rotate() {
	d, x := m.data, m.current.x
	gram := make([]float64, d.width*d.width)
	kernel.Cross(gram, x, x, d.width, d.width)
	d.slice.Sum(gram)

	turns := make([]float64, d.width*d.width+d.coefficients*d.coefficients)
	ofX := mat.NewDense(d.width, d.width, turns[:d.width*d.width])
	ofV := mat.NewDense(d.coefficients, d.coefficients, turns[d.width*d.width:])
	if find := func() { d.principalAxes(ofX, ofV, gram) }; d.slice.Divided() {
		optim.Decide(d.network, turns, find) // Every slice must get the same signs.
	} else {
		find()
	}
	copy(m.descent.work, x)
	kernel.MulAdd(x, nil, 1, m.descent.work, dense.Data(ofX), d.width, d.width)
	for _, sums := range [][]float64{d.gram, d.weightedGram} {
		g := mat.NewDense(d.coefficients, d.coefficients, sums)
		g.Product(ofV.T(), mat.DenseCopyOf(g), ofV)
	}
	for k, square := range d.rowSquares(x, 0)[:d.rank] {
		if !(square.plain*d.rows.lines > 0.5) { // The columns were dependent.
			m.redraw(k)
		}
	}
}

// principalAxes sets the matrices that rotate multiplies x and Vᵀ by, given xᵀx. It works on Cholesky
// factors, since the Gram matrices would square the range of the strengths.
func (d *data) principalAxes(ofX, ofV *mat.Dense, gram []float64) {
	ofX.Copy(dense.Identity(d.width))
	ofV.Copy(dense.Identity(d.coefficients))
	left, right := dense.Pack(gram, d.rank, d.width), dense.Pack(d.gram, d.rank, d.coefficients)
	left.Cholesky(1e-12)
	right.Cholesky(1e-12)

	var product, axes, turn mat.Dense
	var svd mat.SVD
	product.Mul(left.Dense().T(), right.Dense())
	if !dense.Finite(dense.Data(&product)...) || !svd.Factorize(&product, mat.SVDThinU) {
		return
	}
	svd.UTo(&axes)
	turn.Mul(left.Dense(), &axes)
	ofV.Copy(&turn)
	left.Backward(dense.Data(&axes), d.rank)
	ofX.Copy(&axes)
}

// redraw gives x a random column k, of about the length 1, and V none.
func (m *Method) redraw(k int) {
	d := m.data
	m.draws++
	m.stream.Jump(m.draws)
	for range d.slice.First {
		m.stream.NormFloat64()
	}
	for i, count := range d.rowCounts {
		m.current.x[i*d.width+k] = min(count, 1) * m.stream.NormFloat64() / math.Sqrt(d.rows.lines)
	}
	for j := range d.coefficients {
		for _, gram := range [][]float64{d.gram, d.weightedGram} {
			gram[k*d.coefficients+j], gram[j*d.coefficients+k] = 0, 0
		}
	}
}
