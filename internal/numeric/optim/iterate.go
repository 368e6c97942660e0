// Package optim is one agent's point and the moves that all methods make with it.
package optim

import (
	"gonum.org/v1/gonum/mat"

	"dprg-mpi/internal/numeric/dense"
	"dprg-mpi/manifold"
)

// Iterate is the point x_i, with the Riemannian gradients of f_i there and at the point before.
type Iterate struct {
	X, Gradient, Previous *mat.Dense
	// Evaluate moves Gradient to Previous and computes the one at X.
	Evaluate func()

	manifold manifold.Manifold
	work     *mat.Dense
}

// New returns an iterate at a copy of start, with zero gradients.
func New(m manifold.Manifold, p manifold.Problem, start *mat.Dense) *Iterate {
	it := &Iterate{X: mat.DenseCopyOf(start), manifold: m}
	it.Gradient, it.Previous, it.work = dense.Like(start), dense.Like(start), dense.Like(start)
	it.Evaluate = func() {
		it.Gradient, it.Previous = it.Previous, it.Gradient
		manifold.Gradient(it.Gradient, it.work, m, p, it.X)
	}
	return it
}

// Project sets x = P(mixed − α v).
func (it *Iterate) Project(mixed []float64, alpha float64, v *mat.Dense) error {
	dense.Add(dense.Data(it.work), mixed, -alpha, dense.Data(v))
	return it.manifold.Project(it.X, it.work)
}

// Retract sets x = P(x + P_T(mixed − x) − α v): the retraction-based methods
// differ from the projected ones by this tangent projection alone.
func (it *Iterate) Retract(mixed []float64, alpha float64, v *mat.Dense) error {
	work, x := dense.Data(it.work), dense.Data(it.X)
	dense.Add(work, mixed, -1, x)
	it.manifold.Tangent(it.work, it.X, it.work)
	dense.Add(work, work, 1, x)
	return it.Project(work, alpha, v)
}

// Move is Project or Retract. On an error it leaves x as it was.
type Move func(it *Iterate, mixed []float64, alpha float64, v *mat.Dense) error
