// Package manifold has the compact matrix manifolds that agents agree on, and
// the interfaces of a problem posed on one.
//
// Points and tangent vectors are d x r matrices with storage of their own, not
// views into wider ones. Only a leading dst is written. A Manifold or a Problem
// holds work space, so every agent needs its own.
package manifold

import (
	"errors"
	"math"

	"gonum.org/v1/gonum/mat"

	"dprg-mpi/internal/numeric/dense"
	"dprg-mpi/internal/numeric/kernel"
)

// Manifold is a compact submanifold of the d x r matrices. [Check] tests one.
type Manifold interface {
	// Dims returns d and r.
	Dims() (d, r int)
	// Project sets dst, which may be y, to a point nearest to y. It fails only
	// with ErrNotFinite.
	Project(dst, y *mat.Dense) error
	// Tangent sets dst, which may be v, to the orthogonal projection of v onto
	// the tangent space at x.
	Tangent(dst, x, v *mat.Dense)
}

// Metric is a Manifold whose inner product is tr(uᵀBv) for a fixed positive
// definite B; any other has B = I. In both methods dst is not v.
type Metric interface {
	Manifold
	// Lower sets dst = Bv.
	Lower(dst, v *mat.Dense)
	// Raise sets dst = B⁻¹v.
	Raise(dst, v *mat.Dense)
}

// ErrNotFinite is the error for a matrix that holds a NaN or an infinity.
var ErrNotFinite = errors.New("the matrix has an entry that is not finite")

// Random returns the projection of a Gaussian matrix. One seed gives one point.
func Random(m Manifold, seed uint64) *mat.Dense {
	d, r := m.Dims()
	x := dense.NewStream(seed, "point").Gaussian(d, r)
	_ = m.Project(x, x) // Only a matrix that is not finite fails.
	return x
}

// Inner is the inner product of m.
func Inner(m Manifold, u, v *mat.Dense) float64 {
	if metric, ok := m.(Metric); ok {
		lowered := dense.Like(v)
		metric.Lower(lowered, v)
		v = lowered
	}
	return kernel.Dot(dense.Data(u), dense.Data(v))
}

// Distance is the paper's d_s: the least ‖xQ − y‖ over orthogonal Q. It forms
// the difference itself, since the formula in singular values loses all below 1e-8.
func Distance(x, y *mat.Dense) float64 {
	_, r := x.Dims()
	q := mat.NewDense(r, r, nil)
	kernel.Cross(dense.Data(q), dense.Data(x), dense.Data(y), r, r)
	if NewStiefel(r, r).Project(q, q) != nil {
		return math.Inf(1)
	}
	ours, theirs, difference, square := dense.Data(x), dense.Data(y), make([]float64, 256*r), 0.0
	for at := 0; at < len(ours); at += len(difference) {
		part := difference[:min(len(difference), len(ours)-at)]
		kernel.MulAdd(part, theirs[at:][:len(part)], -1, ours[at:][:len(part)], dense.Data(q), r, r)
		square += kernel.Dot(part, part)
	}
	return math.Sqrt(square)
}
