package clicks

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"dprg-mpi/comm"
	"dprg-mpi/internal/lrmc/ratings"
	"dprg-mpi/internal/numeric/dense"
	"dprg-mpi/internal/numeric/kernel"
	"dprg-mpi/internal/numeric/optim"
	"dprg-mpi/internal/store/results"
)

// Fit gives the model its factors, from an orthonormal basis of the top eigenvectors. It keeps the directions that
// stand out from chance, and returns their number. Without any, the model has one whose V is 0. Every agent calls it,
// and it makes collective calls.
func (m *Matrix) Fit(model *ratings.Model, basis *mat.Dense) (found int) {
	q, values := m.eigenpairs(basis)
	gains, energies := m.shrink(q, values)
	var on []int
	for k := len(gains) - 1; k >= 0; k-- {
		if gains[k] > 0 {
			on = append(on, k)
		}
	}
	if found = len(on); found == 0 {
		on = []int{len(gains) - 1}
	}

	// In the scale of A, the rows' factors are q times the fourth roots of the rows' clicks.
	rows, r := len(m.rowCounts), len(on)
	x, toColumn, toRow := mat.NewDense(rows, r, nil), mat.NewDiagDense(r, nil), mat.NewDiagDense(r, nil)
	for c, k := range on {
		for i, count := range m.rowCounts {
			x.Set(i, c, q.At(i, k)*fourthRoot(max(count, 1)))
		}
		if toColumn.SetDiag(c, gains[k]); gains[k] > 0 {
			toRow.SetDiag(c, 1/(gains[k]*energies[k]))
		}
	}
	l, inverse := m.orthonormalize(x)
	var foldColumn, foldRow mat.Dense
	foldColumn.Product(l.T(), toColumn, l)
	foldRow.Product(inverse, toRow, inverse.T())

	columnCounts := make([]float64, len(m.b.Start)-1)
	for j := range columnCounts {
		columnCounts[j] = m.clicksIn(j)
	}
	columns := []float64{float64(len(columnCounts))}
	m.network.Total(columns)
	model.Rows.Clicks = &results.Clicks{Counts: m.rowCounts, Of: columns[0], Fold: dense.Data(&foldRow)}
	model.Columns.Clicks = &results.Clicks{Counts: columnCounts, Of: float64(rows), Fold: dense.Data(&foldColumn)}
	model.X, model.V = x, m.foldColumns(x, &foldColumn)
	return found
}

// offGraph sums by collectives.
type offGraph struct{ *comm.Network }

func (n offGraph) Sum(values []float64) { n.Total(values) }

// eigenpairs is the Rayleigh-Ritz step. The values ascend, and are without the shift.
func (m *Matrix) eigenpairs(basis *mat.Dense) (vectors *mat.Dense, values []float64) {
	_, r := basis.Dims()
	vectors = dense.Like(basis)
	m.Apply(dense.Data(vectors), dense.Data(basis), r)
	both := make([]float64, r*r+r)
	kernel.Cross(both[:r*r], dense.Data(basis), dense.Data(vectors), r, r)
	m.network.Total(both)
	optim.Decide(offGraph{m.network}, both, func() {
		if eigen := dense.NewEigen(r); eigen.Factor(both[:r*r]) {
			copy(both[copy(both, eigen.Vectors):], eigen.Values)
		}
	})
	kernel.MulAdd(dense.Data(vectors), nil, 1, dense.Data(basis), both[:r*r], r, r)
	floats.AddConst(-m.shift*float64(m.network.Size()), both[r*r:])
	return vectors, both[r*r:]
}

// shrink returns each direction's gain, and its energy qᵀBBᵀq.
//
// Chance alone gives the matrix eigenvalues up to 2√ν, where ν is the summed variance of a row's entries, averaged
// over the rows as the direction weighs them. Above that edge, √(θ² − 4ν) is the multiple of qqᵀ that is nearest to
// the true matrix, for an eigenvalue θ (the spiked Wigner model). The gain is that part of the energy.
func (m *Matrix) shrink(q *mat.Dense, values []float64) (gains, energies []float64) {
	variances := make([]float64, len(m.diagonal))
	for j := range len(m.b.Start) - 1 {
		column := m.b.Value[m.b.Start[j]:m.b.Start[j+1]]
		squares := floats.Dot(column, column)
		for k, value := range column {
			variances[m.b.Index[m.b.Start[j]+k]] += value * value * (squares - value*value)
		}
	}
	r := len(values)
	sums := make([]float64, 2*r)
	for i := range variances {
		for k, value := range q.RawRowView(i) {
			sums[k], sums[r+k] = sums[k]+variances[i]*value*value, sums[r+k]+m.diagonal[i]*value*value
		}
	}
	m.network.Total(sums)
	gains, energies = make([]float64, r), sums[r:]
	optim.Decide(offGraph{m.network}, gains, func() { // All must keep the same directions.
		const rounding = 1e-6
		for k, value := range values {
			if value > 2*math.Sqrt(max(sums[k], 0))+rounding*m.shift*float64(m.network.Size()) {
				gains[k] = math.Sqrt(value*value-4*sums[k]) / (value + energies[k])
			}
		}
	})
	floats.Add(energies, values)
	return gains, energies
}

// orthonormalize replaces x by xL⁻ᵀ, where xᵀx = LLᵀ, and returns L and its inverse.
func (m *Matrix) orthonormalize(x *mat.Dense) (l, inverse *mat.Dense) {
	_, r := x.Dims()
	gram := make([]float64, r*r)
	kernel.Cross(gram, dense.Data(x), dense.Data(x), r, r)
	root, inverse := dense.Pack(gram, r, r), dense.Identity(r)
	root.Cholesky(1e-12)
	root.Forward(dense.Data(inverse), r)
	kernel.MulAdd(dense.Data(x), nil, 1, dense.Data(mat.DenseCopyOf(x)), dense.Data(mat.DenseCopyOf(inverse.T())), r, r)
	return root.Dense(), inverse
}

// foldColumns returns V: every column as results.Clicks would fold it in.
func (m *Matrix) foldColumns(x, fold *mat.Dense) []float64 {
	_, r := x.Dims()
	folded, v := make([]float64, len(dense.Data(x))), make([]float64, (len(m.b.Start)-1)*r)
	kernel.MulAdd(folded, nil, 1, dense.Data(x), dense.Data(fold), r, r)
	dense.ScaleRows(folded, r, func(i int) float64 { return 1 / fourthRoot(max(m.rowCounts[i], 1)) })
	m.b.Mul(v, folded, r)
	dense.ScaleRows(v, r, func(j int) float64 { return fourthRoot(m.clicksIn(j)) })
	return v
}
