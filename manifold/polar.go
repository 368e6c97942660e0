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
}

func newFrame(d, r int) frame {
	if r < 1 || r > d {
		panic("manifold: a frame needs 1 ≤ r ≤ d")
	}
	square := func() []float64 { return make([]float64, r*r) }
	return frame{d, r, make([]float64, min(d, max(1<<12/r, 40))*r), square(), square(), square(), square()}
}

func (f *frame) Dims() (d, r int) { return f.d, f.r }

// tangent sets dst = v − x sym(xᵀBv).
func (f *frame) tangent(dst, x, lowered, v *mat.Dense) {
	kernel.Cross(f.gram, dense.Data(lowered), dense.Data(v), f.r, f.r)
	dense.Symmetrize(f.gram, f.r)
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
	kernel.Cross(f.gram, dense.Data(y), dense.Data(lowered), r, r)
	dense.Symmetrize(f.gram, r)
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
			f.multiply(dense.Data(dst), 1/math.Sqrt(largest), dense.Data(y), f.root)
			return true
		}
		kernel.MulAdd(f.next, f.gram, 0.5, f.gram, f.defect, r, r)
		f.gram, f.next = f.next, f.gram
	}
	return false
}

// multiply sets dst = scale·y·m, where dst may be y. It goes by a buffer that stays in the cache.
func (f *frame) multiply(dst []float64, scale float64, y, m []float64) {
	for at := 0; at < len(y); at += len(f.rows) {
		rows := f.rows[:min(len(f.rows), len(y)-at)]
		kernel.MulAdd(rows, nil, scale, y[at:][:len(rows)], m, f.r, f.r)
		copy(dst[at:], rows)
	}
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
