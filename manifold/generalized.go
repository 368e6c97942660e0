package manifold

import (
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/mat"

	"dprg-mpi/internal/dense"
	"dprg-mpi/internal/kernel"
)

// generalized is {x : xᵀBx = I}, stored as x itself. Its metric is tr(uᵀBv),
// because y(yᵀBy)^(-1/2) is the nearest point in that norm and in no other.
type generalized struct {
	stiefel
	b, inverse *kernel.Symmetric
	factor     blas64.Triangular // U, with B = UᵀU
	lowered    *mat.Dense
}

// NewGeneralizedStiefel returns the d x r matrices with xᵀBx = I, for 1 ≤ r ≤ d.
// B must be symmetric and positive definite.
func NewGeneralizedStiefel(b *mat.Dense, r int) (Metric, error) {
	d, cols := b.Dims()
	if d != cols {
		return nil, fmt.Errorf("matrix B is %d x %d, which is not square", d, cols)
	}
	symmetric := mat.NewSymDense(d, nil)
	for i := range d {
		for j := range i + 1 {
			// The slack admits a matrix that was computed in single precision.
			slack := 1e-6 * math.Sqrt(math.Abs(b.At(i, i))) * math.Sqrt(math.Abs(b.At(j, j)))
			if !(math.Abs(b.At(i, j)-b.At(j, i)) <= slack) {
				return nil, fmt.Errorf("matrix B is not symmetric: row %d, column %d is %g but row %d, column %d is %g", i+1, j+1, b.At(i, j), j+1, i+1, b.At(j, i))
			}
			symmetric.SetSym(i, j, (b.At(i, j)+b.At(j, i))/2)
		}
	}
	var cholesky mat.Cholesky
	var inverse mat.SymDense
	if !cholesky.Factorize(symmetric) {
		return nil, errors.New("matrix B is not positive definite")
	}
	if cholesky.Cond() > 1e15 || cholesky.InverseTo(&inverse) != nil {
		return nil, fmt.Errorf("matrix B is not positive definite to working precision: its condition number is %.1g", cholesky.Cond())
	}
	var factor mat.TriDense
	cholesky.UTo(&factor)
	return &generalized{
		stiefel: stiefel{newFrame(d, r)},
		b:       kernel.NewSymmetric(d, 1, symmetric.At),
		inverse: kernel.NewSymmetric(d, 1, inverse.At),
		factor:  factor.RawTriangular(),
		lowered: mat.NewDense(d, r, nil),
	}, nil
}

func (g *generalized) Lower(dst, v *mat.Dense) {
	g.b.Apply(dense.Data(dst), dense.Data(v), v.RawMatrix().Cols)
}

func (g *generalized) Raise(dst, v *mat.Dense) {
	g.inverse.Apply(dense.Data(dst), dense.Data(v), v.RawMatrix().Cols)
}

func (g *generalized) Project(dst, y *mat.Dense) error {
	g.Lower(g.lowered, y)
	if g.polar(dst, y, g.lowered) {
		return nil
	}
	// x ↦ Ux is an isometry onto the Stiefel manifold.
	g.lowered.Copy(y)
	blas64.Trmm(blas.Left, blas.NoTrans, 1, g.factor, g.lowered.RawMatrix())
	if err := g.stiefel.Project(dst, g.lowered); err != nil {
		return err
	}
	blas64.Trsm(blas.Left, blas.NoTrans, 1, g.factor, dst.RawMatrix())
	return nil
}

func (g *generalized) Tangent(dst, x, v *mat.Dense) {
	g.Lower(g.lowered, x)
	g.tangent(dst, x, g.lowered, v)
}
