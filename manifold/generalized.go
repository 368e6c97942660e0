package manifold

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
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
	d, lower := len(units), slices.Clone(scaled)
	if !lower.Cholesky(0) {
		return nil, errors.New("matrix B is not positive definite")
	}
	inverse := dense.LowerHalf(d, func(dst, x *mat.Dense) {
		dst.Copy(x)
		lower.Solve(dense.Data(dst), dst.RawMatrix().Cols)
	})
	condition := scaled.Norm() * inverse.Norm()
	if !(condition <= worstCondition) {
		return nil, fmt.Errorf("matrix B is not positive definite to working precision: "+
			"with its diagonal scaled to 1, its condition number is %.1g", condition)
	}
	bAt := func(i, j int) float64 { return scaled[dense.Packed(i, j)] * units[i] * units[j] }
	inverseAt := func(i, j int) float64 { return inverse[dense.Packed(i, j)] / units[i] / units[j] }

	g := &generalized{stiefel: stiefel{newFrame(d, r)}, lowered: mat.NewDense(d, r, nil)}
	g.factor = mat.NewTriDense(d, mat.Upper, nil).RawTriangular()
	for i := range d {
		for j, entry := range lower.Row(i) {
			g.factor.Data[j*d+i] = entry * units[i]
		}
		g.diagonal, g.inverseDiagonal = append(g.diagonal, bAt(i, i)), append(g.inverseDiagonal, inverseAt(i, i))
	}
	if condition <= mildCondition {
		g.b, g.inverse = kernel.NewSymmetric(d, 1, bAt), kernel.NewSymmetric(d, 1, inverseAt)
	}
	return g, nil
}

// equilibrate returns b_ij/(units_i units_j), whose diagonal is near 1. The units are powers of 2, so nothing is rounded.
func equilibrate(b *mat.Dense) (scaled dense.Triangle, units []float64, err error) {
	d, cols := b.Dims()
	if d != cols {
		return nil, nil, fmt.Errorf("matrix B is %d x %d, which is not square", d, cols)
	}
	scaled, units = make(dense.Triangle, dense.Packed(d, 0)), make([]float64, d)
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
			scaled.Row(i)[j] = (b.At(i, j) + b.At(j, i)) / 2 / units[i] / units[j]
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
