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
	padded.Copy(PadHead(x, columns))
	padded.Copy(x)
	return padded
}

// PadHead returns the first rows of Pad, as many as its columns. In all other rows the further columns are 0.
func PadHead(x *mat.Dense, columns int) *mat.Dense {
	_, r := x.Dims()
	head := mat.NewDense(columns, columns, nil)
	head.Copy(x)
	tau, work := make([]float64, r), make([]float64, 64*columns)
	lapack64.Geqrf(head.Slice(0, columns, 0, r).(*mat.Dense).RawMatrix(), tau, work, len(work))
	lapack64.Orgqr(head.RawMatrix(), tau, work, len(work))
	head.Copy(x)
	return head
}
