package manifold

import "gonum.org/v1/gonum/mat"

// rotations is SO(n) = {x : xᵀx = I, det x = 1}, with the Euclidean metric,
// stored as x itself. It is one of the two components of the n x n Stiefel manifold.
type rotations struct{ stiefel }

// NewRotations returns SO(n), the n x n rotation matrices.
func NewRotations(n int) Manifold { return &rotations{stiefel{newFrame(n, n)}} }

func (s *rotations) Project(dst, y *mat.Dense) error {
	if _, sign := mat.LogDet(y); sign > 0 && s.polar(dst, y, y) {
		return nil
	}
	u, v, err := singularVectors(y)
	if err != nil {
		return err
	}
	if mat.Det(u)*mat.Det(v) < 0 { // Reflect where it costs least: the smallest singular value.
		for i := range s.d {
			u.Set(i, s.r-1, -u.At(i, s.r-1))
		}
	}
	dst.Mul(u, v.T())
	return nil
}
