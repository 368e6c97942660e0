package manifold

import (
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/mat"

	"dprg-mpi/internal/numeric/dense"
)

// oblique is a product of unit spheres, with the Euclidean metric, stored as one
// matrix whose entries are dealt to the spheres in turn.
type oblique struct{ d, r, spheres int }

// NewOblique returns the d x r matrices whose columns have unit length.
func NewOblique(d, r int) Manifold { return oblique{d, r, r} }

// NewSphere returns the d x r matrices of unit Frobenius norm: for r = 1, the unit vectors.
func NewSphere(d, r int) Manifold { return oblique{d, r, 1} }

func (o oblique) Dims() (d, r int) { return o.d, o.r }

func (o oblique) sphere(m *mat.Dense, k int) blas64.Vector {
	return blas64.Vector{N: o.d * o.r / o.spheres, Inc: o.spheres, Data: dense.Data(m)[k:]}
}

func (o oblique) Project(dst, y *mat.Dense) error {
	if !dense.Finite(dense.Data(y)...) {
		return ErrNotFinite
	}
	copy(dense.Data(dst), dense.Data(y))
	for k := range o.spheres {
		part := o.sphere(dst, k)
		if norm := blas64.Nrm2(part); norm > 1e-300 {
			blas64.Scal(1/norm, part)
		} else {
			part.Data[0] = 1 // Every point is as near to the centre.
		}
	}
	return nil
}

func (o oblique) Tangent(dst, x, v *mat.Dense) {
	copy(dense.Data(dst), dense.Data(v))
	for k := range o.spheres {
		normal, part := o.sphere(x, k), o.sphere(dst, k)
		blas64.Axpy(-blas64.Dot(normal, part), normal, part)
	}
}
