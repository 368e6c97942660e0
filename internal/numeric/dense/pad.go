package dense

import (
	"gonum.org/v1/gonum/lapack/lapack64"
	"gonum.org/v1/gonum/mat"
)

// Pad returns an orthonormal x with further orthonormal columns, up to so many. It is x itself if that has them.
func Pad(x *mat.Dense, columns int) *mat.Dense {
	rows, r := x.Dims()
	if r >= columns {
		return x
	}
	padded := mat.NewDense(rows, columns, nil)
	padded.Copy(x)
	tau, work := make([]float64, r), make([]float64, 64*columns)
	lapack64.Geqrf(padded.Slice(0, rows, 0, r).(*mat.Dense).RawMatrix(), tau, work, len(work))
	lapack64.Orgqr(padded.RawMatrix(), tau, work, len(work))
	padded.Copy(x) // The decomposition may have changed the signs.
	return padded
}
