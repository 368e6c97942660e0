package problems

import (
	"errors"
	"slices"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/lapack/lapack64"
	"gonum.org/v1/gonum/mat"

	"dprg-mpi/internal/dense"
	"dprg-mpi/manifold"
)

// shiftedInverse solves with C + εB, where C is the mean of the A_iᵀA_i. The
// smallest eigenvalues are crowded together on the scale of the largest, and no
// r x r statistic can spread them; the inverse does.
type shiftedInverse struct {
	factor blas64.Triangular
	scale  float64 // tr(B⁻¹C), which bounds the eigenvalues
}

func newShiftedInverse(m manifold.Metric, a Scatter, network Network) (*shiftedInverse, error) {
	d, _ := m.Dims()
	identity := mat.DenseCopyOf(mat.NewDiagDense(d, slices.Repeat([]float64{1}, d)))
	c, b, shifted := dense.Like(identity), dense.Like(identity), dense.Like(identity)
	a.Apply(dense.Data(c), dense.Data(identity), d)
	network.Sum(dense.Data(c))
	floats.Scale(1/float64(network.Size()), dense.Data(c))
	m.Raise(b, c)
	scale := b.Trace()
	m.Lower(b, identity)

	for shift := floored(0, scale); dense.Finite(shift); shift *= 100 {
		dense.Add(dense.Data(shifted), dense.Data(c), shift, dense.Data(b))
		if factor, ok := lapack64.Potrf(blas64.Symmetric{Uplo: blas.Upper, N: d, Stride: d, Data: dense.Data(shifted)}); ok {
			return &shiftedInverse{factor, scale}, nil
		}
	}
	return nil, errors.New("AᵀA against B overflows: rescale the data or B")
}

func (s *shiftedInverse) solve(dst, v *mat.Dense) {
	dst.Copy(v)
	lapack64.Potrs(s.factor, dst.RawMatrix())
}
