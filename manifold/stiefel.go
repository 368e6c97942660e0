package manifold

import "gonum.org/v1/gonum/mat"

// stiefel is {x : xᵀx = I}, with the Euclidean metric, stored as x itself.
type stiefel struct{ frame }

// NewStiefel returns the d x r matrices with orthonormal columns, for 1 ≤ r ≤ d.
// A matrix of deficient rank has many nearest points, and Project gives one.
func NewStiefel(d, r int) Manifold { return &stiefel{newFrame(d, r)} }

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
