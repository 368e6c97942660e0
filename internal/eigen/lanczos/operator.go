package lanczos

import (
	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"dprg-mpi/internal/numeric/dense"
	"dprg-mpi/manifold"
	"dprg-mpi/problems"
)

// Operator is a symmetric matrix M whose largest eigenpairs answer C x = λ B x, where C is the sum of the agents' parts.
type Operator struct {
	part    problems.Scatter // this agent's term of M, or all of M if that is an inverse
	metric  *metric          // nil where B = I
	inverse *inverse         // nil unless M is one
}

// factored is the generalized Stiefel manifold, which knows the U of B = UᵀU.
type factored interface{ Factor() blas64.Triangular }

// Direct returns the operator for the largest λ. B is that of the manifold.
func Direct(part problems.Scatter, on manifold.Manifold) Operator {
	b, generalized := on.(factored)
	if !generalized {
		return Operator{part: part}
	}
	u := &metric{b.Factor()}
	return Operator{part: &whitened{metric: u, part: part}, metric: u}
}

// Inverted returns the operator for the smallest λ, on a generalized Stiefel manifold. They are crowded together on
// the scale of the largest, and only an inverse spreads them. It takes the Cholesky factor of a multiple of C + εB.
func Inverted(shifted dense.Triangle, on manifold.Manifold) Operator {
	m := &inverse{&metric{on.(factored).Factor()}, shifted}
	return Operator{part: m, metric: m.metric, inverse: m}
}

// metric is the U of B = UᵀU. In the coordinates y = Ux the problem is an ordinary one.
type metric struct{ u blas64.Triangular }

func (m *metric) toEuclidean(x *mat.Dense) *mat.Dense {
	y := mat.DenseCopyOf(x)
	blas64.Trmm(blas.Left, blas.NoTrans, 1, m.u, y.RawMatrix())
	return y
}

func (m *metric) fromEuclidean(y *mat.Dense) {
	blas64.Trsm(blas.Left, blas.NoTrans, 1, m.u, y.RawMatrix())
}

func general(a []float64, r int) blas64.General {
	return blas64.General{Rows: len(a) / r, Cols: r, Stride: r, Data: a}
}

// whitened is U⁻ᵀ C_i U⁻¹.
type whitened struct {
	*metric
	part problems.Scatter
	x    []float64
}

func (w *whitened) Apply(dst, y []float64, r int) {
	w.x = append(w.x[:0], y...)
	blas64.Trsm(blas.Left, blas.NoTrans, 1, w.u, general(w.x, r))
	w.part.Apply(dst, w.x, r)
	blas64.Trsm(blas.Left, blas.Trans, 1, w.u, general(dst, r))
}

// inverse is U (C + εB)⁻¹ Uᵀ, whose eigenvalues are 1/(λ + ε).
type inverse struct {
	*metric
	factor dense.Triangle
}

func (v *inverse) Apply(dst, y []float64, r int) {
	copy(dst, y)
	blas64.Trmm(blas.Left, blas.Trans, 1, v.u, general(dst, r))
	v.factor.Solve(dst, r)
	blas64.Trmm(blas.Left, blas.NoTrans, 1, v.u, general(dst, r))
}

// purify turns eigenvectors y into x by a step of inverse iteration. Sums of Lanczos vectors have rounding in every
// coordinate, which a heavy column of C would magnify. A solve leaves each coordinate an error of its own scale.
func (v *inverse) purify(y *mat.Dense) {
	blas64.Trmm(blas.Left, blas.Trans, 1, v.u, y.RawMatrix())
	d, r := y.Dims()
	v.factor.Solve(dense.Data(y), r)
	// Row j of both is x_j and then Ux_j, by which Gram-Schmidt makes the x_j orthonormal against B.
	var both mat.Dense
	both.Augment(y.T(), v.toEuclidean(y).T())
	for j := range r {
		row := both.RawRowView(j)
		for range 3 { // The solve has magnified the parts along earlier vectors.
			for k := range j {
				floats.AddScaled(row, -floats.Dot(both.RawRowView(k)[d:], row[d:]), both.RawRowView(k))
			}
			floats.Scale(1/floats.Norm(row[d:], 2), row)
		}
		y.SetCol(j, row[:d])
	}
}
