package manifold

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"dprg-mpi/internal/numeric/dense"
	"dprg-mpi/internal/numeric/kernel"
)

// frame is the work space that the manifolds of orthonormal frames share. Its
// methods take a matrix together with its lowered form, By.
type frame struct {
	d, r                     int
	rows                     []float64 // a few of d x r
	gram, root, defect, next []float64 // r x r
	// sum, unless nil, says that the matrices given are some of the rows, and adds up a product over all of them.
	sum func(partial []float64)
}

func newFrame(d, r int) frame {
	if r < 1 || r > d {
		panic("manifold: a frame needs 1 ≤ r ≤ d")
	}
	square := func() []float64 { return make([]float64, r*r) }
	return frame{d, r, make([]float64, min(d, max(1<<12/r, 40))*r), square(), square(), square(), square(), nil}
}

func (f *frame) Dims() (d, r int) { return f.d, f.r }

// setGram sets gram = sym(aᵀb).
func (f *frame) setGram(a, b *mat.Dense) {
	if kernel.Cross(f.gram, dense.Data(a), dense.Data(b), f.r, f.r); f.sum != nil {
		f.sum(f.gram)
	}
	dense.Symmetrize(f.gram, f.r)
}

// tangent sets dst = v − x sym(xᵀBv).
func (f *frame) tangent(dst, x, lowered, v *mat.Dense) {
	f.setGram(lowered, v)
	kernel.MulAdd(dense.Data(dst), dense.Data(v), -1, dense.Data(x), f.gram, f.r, f.r)
}

// polar sets dst = y (yᵀBy)^(-1/2) by the coupled Newton-Schulz iteration, which
// takes one or two steps for a y near the manifold.
//
// Forming yᵀBy squares the condition number. The limit on the steps is what
// keeps the result orthonormal: polar returns false, and leaves dst alone, once
// y's condition number passes about 5.
func (f *frame) polar(dst, y, lowered *mat.Dense) bool {
	const steps = 9
	r := f.r
	f.setGram(y, lowered)
	largest := 0.0 // bounds the eigenvalues
	for i := range r {
		largest = max(largest, floats.Norm(f.gram[i*r:][:r], 1))
	}
	if !(largest > 1e-200 && largest < 1e200) {
		return false
	}
	floats.Scale(1/largest, f.gram)
	clear(f.root)
	for i := range r {
		f.root[i*r+i] = 1
	}
	for range steps {
		kernel.MulAdd(f.defect, nil, -1, f.root, f.gram, r, r)
		for i := range r {
			f.defect[i*r+i]++
		}
		kernel.MulAdd(f.next, f.root, 0.5, f.defect, f.root, r, r)
		f.root, f.next = f.next, f.root
		if dense.Norm(f.defect) < 1e-8 { // The step just taken squared it.
			dense.Mul(dense.Data(dst), 1/math.Sqrt(largest), dense.Data(y), f.root, f.rows, r)
			return true
		}
		kernel.MulAdd(f.next, f.gram, 0.5, f.gram, f.defect, r, r)
		f.gram, f.next = f.next, f.gram
	}
	return false
}

// singularVectors returns the thin U and V of y, orthonormal whatever its rank.
func singularVectors(y *mat.Dense) (u, v *mat.Dense, err error) {
	var svd mat.SVD
	if !dense.Finite(dense.Data(y)...) || !svd.Factorize(y, mat.SVDThin) {
		return nil, nil, ErrNotFinite
	}
	u, v = new(mat.Dense), new(mat.Dense)
	svd.UTo(u)
	svd.VTo(v)
	return u, v, nil
}
