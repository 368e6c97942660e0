package dense

import (
	"gonum.org/v1/gonum/lapack/lapack64"
	"gonum.org/v1/gonum/mat"
)

// QR decomposes x by Householder reflections. Q has the given number of columns, which may be more than x has.
func QR(x mat.Matrix, columns int) (basis, upper *mat.Dense) {
	rows, r := x.Dims()
	basis, upper = mat.NewDense(rows, columns, nil), mat.NewDense(r, r, nil)
	basis.Copy(x)
	tau, work := make([]float64, r), make([]float64, 64*columns)
	lapack64.Geqrf(basis.Slice(0, rows, 0, r).(*mat.Dense).RawMatrix(), tau, work, len(work))
	for k := range r {
		copy(upper.RawRowView(k)[k:], basis.RawRowView(k)[k:])
	}
	lapack64.Orgqr(basis.RawMatrix(), tau, work, len(work))
	return basis, upper
}
