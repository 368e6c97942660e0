package manifold

import (
	"errors"

	"gonum.org/v1/gonum/mat"
)

// stiefel is {x : xᵀx = I}, with the Euclidean metric, stored as x itself.
type stiefel struct{ frame }

// NewStiefel returns the d x r matrices with orthonormal columns, for 1 ≤ r ≤ d.
// A matrix of deficient rank has many nearest points, and Project gives one.
func NewStiefel(d, r int) Manifold { return &divisible{stiefel{newFrame(d, r)}} }

func (s *stiefel) Project(dst, y *mat.Dense) error {
	if s.polar(dst, y, y) {
		return nil
	}
	u, v, err := singularVectors(y)
	if err == nil {
		dst.Mul(u, v.T())
	}
	return err
}

func (s *stiefel) Tangent(dst, x, v *mat.Dense) { s.tangent(dst, x, x, v) }

// divisible is the Stiefel manifold itself, whose operations need only r x r sums over the rows.
// The manifolds that are built on stiefel must not inherit that.
type divisible struct{ stiefel }

// OnRows returns the manifold for an agent that holds some rows of every matrix, given the function that sums over
// the agents. Its Project fails, and leaves dst alone, for a matrix far from the manifold, which needs all rows.
func (s *divisible) OnRows(sum func(partial []float64)) Manifold {
	part := &someRows{stiefel{newFrame(s.d, s.r)}}
	part.sum = sum
	return part
}

type someRows struct{ stiefel }

var errFar = errors.New("the matrix is too far from the manifold to project it by rows")

func (s *someRows) Project(dst, y *mat.Dense) error {
	if !s.polar(dst, y, y) {
		return errFar
	}
	return nil
}
