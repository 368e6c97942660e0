package lanczos

import (
	"errors"
	"math"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/lapack/lapack64"
	"gonum.org/v1/gonum/mat"

	"dprg-mpi/comm"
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

// Largest returns the operator for the largest λ. B is that of the manifold.
func Largest(part problems.Scatter, on manifold.Manifold) (Operator, error) {
	b, generalized := on.(manifold.Metric)
	if !generalized {
		return Operator{part: part}, nil
	}
	u, err := newMetric(matrixOf(b))
	return Operator{part: &whitened{metric: u, part: part}, metric: u}, err
}

// Smallest returns the operator for the smallest λ. They are crowded together on the scale of the largest, and
// only an inverse spreads them, so the agents sum their parts as d x d matrices, once. Every agent calls it.
func Smallest(part problems.Scatter, on manifold.Metric, network *comm.Network) (Operator, error) {
	b := matrixOf(on)
	u, err := newMetric(b)
	if err != nil {
		return Operator{}, err
	}
	c := dense.Like(b)
	part.Apply(dense.Data(c), dense.Data(identity(c.RawMatrix().Rows)), c.RawMatrix().Rows)
	network.Sum(dense.Data(c))
	factor, err := factorShifted(c, b)
	m := &inverse{u, factor}
	return Operator{part: m, metric: u, inverse: m}, err
}

func identity(d int) *mat.Dense {
	m := mat.NewDense(d, d, nil)
	for j := range d {
		m.Set(j, j, 1)
	}
	return m
}

func matrixOf(on manifold.Metric) *mat.Dense {
	d, _ := on.Dims()
	b := mat.NewDense(d, d, nil)
	on.Lower(b, identity(d))
	return b
}

// cholesky overwrites a with the U for which UᵀU = a.
func cholesky(a *mat.Dense) (u blas64.Triangular, ok bool) {
	raw := a.RawMatrix()
	return lapack64.Potrf(blas64.Symmetric{Uplo: blas.Upper, N: raw.Rows, Stride: raw.Stride, Data: raw.Data})
}

// factorShifted returns the Cholesky factor of C + εB, for the least ε tried that gives one. It first raises C's
// diagonal by its own rounding, as a shift on the scale of the largest entries would blur the smallest λ.
func factorShifted(c, b *mat.Dense) (blas64.Triangular, error) {
	d, unit, shifted := c.RawMatrix().Rows, math.Inf(1), dense.Like(c)
	for j := range d {
		if c.At(j, j) != 0 {
			unit = min(unit, math.Abs(c.At(j, j))/b.At(j, j))
		}
	}
	if math.IsInf(unit, 1) {
		unit = 1
	}
	for shift := 0.0; dense.Finite(shift * unit); shift = max(10*shift, 1e-15) {
		dense.Add(dense.Data(shifted), dense.Data(c), shift*unit, dense.Data(b))
		for j := range d {
			shifted.Set(j, j, shifted.At(j, j)+min(shift, 1e-12)*math.Abs(c.At(j, j)))
		}
		if factor, ok := cholesky(shifted); ok {
			return factor, nil
		}
	}
	return blas64.Triangular{}, errors.New("AᵀA against B overflows: rescale the data or B")
}

// metric is the U of B = UᵀU. In the coordinates y = Ux the problem is an ordinary one.
type metric struct{ u blas64.Triangular }

func newMetric(b *mat.Dense) (*metric, error) {
	u, ok := cholesky(mat.DenseCopyOf(b))
	if !ok {
		return nil, errors.New("matrix B is not positive definite to working precision")
	}
	return &metric{u}, nil
}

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
	factor blas64.Triangular
}

func (v *inverse) Apply(dst, y []float64, r int) {
	copy(dst, y)
	blas64.Trmm(blas.Left, blas.Trans, 1, v.u, general(dst, r))
	lapack64.Potrs(v.factor, general(dst, r))
	blas64.Trmm(blas.Left, blas.NoTrans, 1, v.u, general(dst, r))
}

// purify turns eigenvectors y into x by a step of inverse iteration. Sums of Lanczos vectors have rounding in every
// coordinate, which a heavy column of C would magnify. A solve leaves each coordinate an error of its own scale.
func (v *inverse) purify(y *mat.Dense) {
	blas64.Trmm(blas.Left, blas.Trans, 1, v.u, y.RawMatrix())
	lapack64.Potrs(v.factor, y.RawMatrix())
	// Row j of both is x_j and then Ux_j, by which Gram-Schmidt makes the x_j orthonormal against B.
	d, r := y.Dims()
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
