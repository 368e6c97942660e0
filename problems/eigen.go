package problems

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"dprg-mpi/internal/dense"
	"dprg-mpi/internal/kernel"
	"dprg-mpi/manifold"
)

// Scatter is the product with AᵀA, for one agent's rows A.
type Scatter interface {
	// Apply sets dst = AᵀA x, where both are d x r and row-major.
	Apply(dst, x []float64, r int)
}

// NewScatter returns the Scatter of the rows of a.
func NewScatter(a *mat.Dense) Scatter {
	rows, d := a.Dims()
	data := dense.Data(mat.DenseCopyOf(a))
	if !dense.GramPays(rows, d) {
		return kernel.NewDense(data, d, 1)
	}
	gram := kernel.NewGram(d, 1)
	gram.AddFloats(data)
	product, _ := gram.Finish()
	return product
}

// Eigen is f_i(x) = ∓½‖A_i x‖². The mean is least at the eigenvectors of AᵀA, or
// of AᵀA against B on a generalized Stiefel manifold, for the r largest or
// smallest eigenvalues. It is a manifold.Preconditioned problem.
type Eigen struct {
	scatter  Scatter
	manifold manifold.Manifold
	metric   manifold.Metric // nil where B = I
	inverse  *shiftedInverse // nil when seeking the largest
	rayleigh []float64       // xᵀA_iᵀA_i x
	ritz     *ritz
	work     [2]*mat.Dense
}

// NewPCA returns f_i(x) = −½‖A_i x‖², for the largest eigenvalues. The manifold
// is a Stiefel or a generalized Stiefel manifold.
func NewPCA(m manifold.Manifold, a Scatter) *Eigen {
	d, r := m.Dims()
	e := &Eigen{scatter: a, manifold: m, rayleigh: make([]float64, r*r), ritz: newRitz(r)}
	e.metric, _ = m.(manifold.Metric)
	e.work = [2]*mat.Dense{mat.NewDense(d, r, nil), mat.NewDense(d, r, nil)}
	return e
}

// NewGEVP returns f_i(x) = +½‖A_i x‖², for the smallest eigenvalues. For its
// preconditioner the agents sum their d x d matrices A_iᵀA_i, once.
func NewGEVP(m manifold.Metric, a Scatter, network Network) (*Eigen, error) {
	e := NewPCA(m, a)
	var err error
	e.inverse, err = newShiftedInverse(m, a, network)
	return e, err
}

// Evaluate returns f_i(x) and sets dst to its Euclidean gradient.
func (e *Eigen) Evaluate(dst, x *mat.Dense) float64 {
	_, r := x.Dims()
	gradient, sign := dense.Data(dst), 1.0
	e.scatter.Apply(gradient, dense.Data(x), r)
	kernel.Cross(e.rayleigh, dense.Data(x), gradient, r, r)
	if e.inverse == nil {
		sign = -1
		kernel.Combine(gradient, []float64{sign}, [][]float64{gradient})
	}
	return sign * trace(e.rayleigh, r) / 2
}

// Curvature is xᵀA_iᵀA_i x. At a solution its sum has the eigenvalues sought.
func (e *Eigen) Curvature() []float64 { return e.rayleigh }

// Prepare returns the norm of the eigenpairs' residuals, each relative to its own
// eigenvalue, so that a small eigenvalue is found as well as a large one.
func (e *Eigen) Prepare(x, gradient *mat.Dense, curvature []float64) float64 {
	_, r := x.Dims()
	if !e.ritz.factor(curvature) {
		return math.Inf(1)
	}
	residuals, weighted, scale := e.work[0], e.work[1], e.ritz.largest
	kernel.MulAdd(dense.Data(residuals), nil, 1, dense.Data(gradient), e.ritz.Vectors, r, r)
	if e.inverse == nil {
		e.raise(weighted, residuals)
	} else {
		e.inverse.solve(weighted, residuals)
		scale = e.inverse.scale
	}
	squares := e.ritz.square
	kernel.Cross(squares, dense.Data(residuals), dense.Data(weighted), r, r)

	total := 0.0
	for j, value := range e.ritz.Values {
		value = floored(value, scale)
		size := math.Sqrt(math.Abs(squares[j*r+j]))
		if e.inverse != nil { // The square above was already divided by about an eigenvalue.
			size *= math.Sqrt(value)
		}
		total = math.Hypot(total, max(size-rounding*scale, 0)/value)
	}
	return total
}

// Precondition gives the step of subspace iteration for the largest eigenvalues,
// and of inverse iteration for the smallest.
func (e *Eigen) Precondition(dst, x, g *mat.Dense) {
	lowered, step := x, e.work[1]
	if e.metric != nil {
		lowered = e.work[0]
		e.metric.Lower(lowered, x)
	}
	if e.inverse == nil {
		e.ritz.divide(dst, g)
		e.raise(step, dst)
	} else {
		e.ritz.deflate(dst, g, lowered, x)
		e.inverse.solve(step, dst)
	}
	e.ritz.deflate(dst, step, x, lowered)
}

func (e *Eigen) raise(dst, v *mat.Dense) {
	if e.metric == nil {
		dst.Copy(v)
	} else {
		e.metric.Raise(dst, v)
	}
}

// Lipschitz estimates the largest eigenvalue of this agent's A_iᵀA_i, against B,
// by the power method.
func (e *Eigen) Lipschitz() (largest float64) {
	d, _ := e.manifold.Dims()
	v, product := dense.NewStream(0, "power").Gaussian(d, 1), mat.NewDense(d, 1, nil)
	for range 30 {
		v.Scale(1/dense.Norm(dense.Data(v)), v)
		e.scatter.Apply(dense.Data(product), dense.Data(v), 1)
		e.raise(v, product)
		if largest = dense.Norm(dense.Data(v)); largest == 0 {
			break
		}
	}
	return largest
}

// Start returns a rough solution that all agents share, and the passes over the data that it took.
func (e *Eigen) Start(network Network, seed uint64) (x *mat.Dense, passes int, err error) {
	const eigenPasses = 4
	d, r := e.manifold.Dims()
	if e.metric == nil {
		x, err = dominantSubspace(e.scatter, network, d, r, eigenPasses, seed)
		return x, eigenPasses, err
	}
	x = manifold.Random(e.manifold, seed)
	for ; passes < eigenPasses && err == nil; passes++ {
		if y := e.work[0]; e.inverse == nil {
			e.scatter.Apply(dense.Data(y), dense.Data(x), r)
			network.Sum(dense.Data(y))
			e.metric.Raise(x, y)
		} else {
			e.metric.Lower(y, x)
			e.inverse.solve(x, y)
		}
		err = e.manifold.Project(x, x)
	}
	return x, passes, err
}

func trace(m []float64, r int) (sum float64) {
	for j := range r {
		sum += m[j*r+j]
	}
	return sum
}

// On returns the same kind of problem over other rows, such as a batch.
func (e *Eigen) On(a Scatter) *Eigen {
	other := NewPCA(e.manifold, a)
	other.inverse = e.inverse
	return other
}
