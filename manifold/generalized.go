package manifold

import (
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/lapack/lapack64"
	"gonum.org/v1/gonum/mat"

	"dprg-mpi/internal/numeric/dense"
	"dprg-mpi/internal/numeric/kernel"
)

const (
	// mildCondition is the condition number up to which B and its inverse are multiplied as they are. That is
	// fastest, but its rounding grows with the condition number, and that of the factors only with its root.
	mildCondition  = 1e3
	worstCondition = 1e15
)

// generalized is {x : xᵀBx = I}, stored as x itself. Its metric is tr(uᵀBv),
// because y(yᵀBy)^(-1/2) is the nearest point in that norm and in no other.
type generalized struct {
	stiefel
	b, inverse                *kernel.Symmetric // nil unless B's condition is mild
	factor                    blas64.Triangular // U, with B = UᵀU
	diagonal, inverseDiagonal []float64
	lowered                   *mat.Dense
}

// NewGeneralizedStiefel returns the d x r matrices with xᵀBx = I, for 1 ≤ r ≤ d.
// B must be symmetric and positive definite. The units of its coordinates do not
// matter: its condition is judged once its diagonal is scaled to about 1.
func NewGeneralizedStiefel(b *mat.Dense, r int) (Metric, error) {
	scaled, units, err := equilibrate(b)
	if err != nil {
		return nil, err
	}
	var cholesky mat.Cholesky
	var inverse mat.SymDense
	if !cholesky.Factorize(scaled) {
		return nil, errors.New("matrix B is not positive definite")
	}
	if cholesky.Cond() > worstCondition || cholesky.InverseTo(&inverse) != nil {
		return nil, fmt.Errorf("matrix B is not positive definite to working precision: "+
			"with its diagonal scaled to 1, its condition number is %.1g", cholesky.Cond())
	}
	d := len(units)
	bAt := func(i, j int) float64 { return scaled.At(i, j) * units[i] * units[j] }
	inverseAt := func(i, j int) float64 { return inverse.At(i, j) / units[i] / units[j] }

	var factor mat.TriDense
	cholesky.UTo(&factor)
	g := &generalized{stiefel: stiefel{newFrame(d, r)}, factor: factor.RawTriangular(), lowered: mat.NewDense(d, r, nil)}
	for i := range d {
		floats.Mul(g.factor.Data[i*g.factor.Stride:][:d], units)
		g.diagonal, g.inverseDiagonal = append(g.diagonal, bAt(i, i)), append(g.inverseDiagonal, inverseAt(i, i))
	}
	if cholesky.Cond() <= mildCondition {
		g.b, g.inverse = kernel.NewSymmetric(d, 1, bAt), kernel.NewSymmetric(d, 1, inverseAt)
	}
	return g, nil
}

// equilibrate returns b_ij/(units_i units_j), whose diagonal is near 1. The units are powers of 2, so nothing is rounded.
func equilibrate(b *mat.Dense) (scaled *mat.SymDense, units []float64, err error) {
	d, cols := b.Dims()
	if d != cols {
		return nil, nil, fmt.Errorf("matrix B is %d x %d, which is not square", d, cols)
	}
	scaled, units = mat.NewSymDense(d, nil), make([]float64, d)
	for i := range d {
		_, exponent := math.Frexp(b.At(i, i))
		units[i] = math.Ldexp(1, exponent>>1)
		for j := range i + 1 {
			// The slack admits a matrix that was computed in single precision.
			slack := 1e-6 * math.Sqrt(math.Abs(b.At(i, i))) * math.Sqrt(math.Abs(b.At(j, j)))
			if !(math.Abs(b.At(i, j)-b.At(j, i)) <= slack) {
				return nil, nil,
					fmt.Errorf("matrix B is not symmetric: row %d, column %d is %g but row %d, column %d is %g",
						i+1, j+1, b.At(i, j), j+1, i+1, b.At(j, i))
			}
			scaled.SetSym(i, j, (b.At(i, j)+b.At(j, i))/2/units[i]/units[j])
		}
	}
	return scaled, units, nil
}

// Diagonals returns those of B and of B⁻¹, which the caller must not change.
func (g *generalized) Diagonals() (b, inverse []float64) { return g.diagonal, g.inverseDiagonal }

// Factor returns the U of B = UᵀU, which the caller must not change.
func (g *generalized) Factor() blas64.Triangular { return g.factor }

func (g *generalized) Lower(dst, v *mat.Dense) {
	if g.b != nil {
		g.b.Apply(dense.Data(dst), dense.Data(v), v.RawMatrix().Cols)
		return
	}
	dst.Copy(v)
	blas64.Trmm(blas.Left, blas.NoTrans, 1, g.factor, dst.RawMatrix())
	blas64.Trmm(blas.Left, blas.Trans, 1, g.factor, dst.RawMatrix())
}

func (g *generalized) Raise(dst, v *mat.Dense) {
	if g.inverse != nil {
		g.inverse.Apply(dense.Data(dst), dense.Data(v), v.RawMatrix().Cols)
		return
	}
	dst.Copy(v)
	lapack64.Potrs(g.factor, dst.RawMatrix())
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

// Cotangent sets dst, which may be gradient, to the lowered tangent part of B⁻¹·gradient. It needs no solve with B.
func (g *generalized) Cotangent(dst, x, gradient *mat.Dense) {
	g.Lower(g.lowered, x)
	g.tangent(dst, g.lowered, x, gradient)
}
