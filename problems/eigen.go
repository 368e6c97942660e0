package problems

import (
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"dprg-mpi/internal/eigen/pencil"
	"dprg-mpi/internal/numeric/dense"
	"dprg-mpi/internal/numeric/kernel"
	"dprg-mpi/internal/numeric/optim"
	"dprg-mpi/manifold"
)

// Scatter is the product with AᵀA, for one agent's rows A.
type Scatter interface {
	// Apply sets dst = AᵀA x, where both are d x r and row-major.
	Apply(dst, x []float64, r int)
}

// denseScatter is a Scatter that knows the diagonal of its AᵀA.
type denseScatter struct {
	Scatter
	diagonal []float64
}

// NewScatter returns the Scatter of the rows of a.
func NewScatter(a *mat.Dense) Scatter {
	rows, d := a.Dims()
	data, diagonal := dense.Data(mat.DenseCopyOf(a)), make([]float64, d)
	for k, value := range data {
		diagonal[k%d] += value * value
	}
	if !dense.GramPays(rows, d) {
		return denseScatter{kernel.NewDense(data, d, 1), diagonal}
	}
	gram := kernel.NewGram(d, 1)
	gram.AddFloats(data)
	product, _ := gram.Finish()
	return denseScatter{product, diagonal}
}

// Eigen is f_i(x) = ∓½‖A_i x‖². The mean is least at the eigenvectors of AᵀA, or
// of AᵀA against B on a generalized Stiefel manifold, for the r largest or
// smallest eigenvalues. It is a manifold.Preconditioned problem.
//
// Any other r eigenvectors are stationary too. A method that begins at Start, or
// at a random point, does not end there.
type Eigen struct {
	pencil *pencil.Problem
	// diagonal is what Start adds up: that of A_iᵀA_i, and then 1 if it is unknown. It is nil where the sum is known.
	diagonal []float64
}

// NewPCA returns f_i(x) = −½‖A_i x‖², for the largest eigenvalues. The manifold
// is a Stiefel or a generalized Stiefel manifold.
func NewPCA(m manifold.Manifold, a Scatter) *Eigen {
	d, _ := m.Dims()
	e := &Eigen{pencil.Largest(m, a), make([]float64, d+1)}
	if rows, known := a.(denseScatter); known {
		copy(e.diagonal[:d], rows.diagonal)
	} else {
		e.diagonal[d] = 1
	}
	return e
}

// NewGEVP returns f_i(x) = +½‖A_i x‖², for the smallest eigenvalues. For its
// preconditioner the agents sum their d x d matrices A_iᵀA_i, once.
func NewGEVP(m manifold.Metric, a Scatter, network Network) (*Eigen, error) {
	p, err := pencil.Smallest(m, a, network)
	return &Eigen{pencil: p}, err
}

// Evaluate returns f_i(x) and sets dst to its Euclidean gradient.
func (e *Eigen) Evaluate(dst, x *mat.Dense) float64 { return e.pencil.Evaluate(dst, x) }

// Curvature is xᵀA_iᵀA_i x. At a solution its sum has the eigenvalues sought.
func (e *Eigen) Curvature() []float64 { return e.pencil.Curvature() }

// Prepare returns the norm of the eigenpairs' residuals, each relative to its own
// eigenvalue, so that a small eigenvalue is found as well as a large one.
func (e *Eigen) Prepare(x, gradient *mat.Dense, curvature []float64) float64 {
	return e.pencil.Prepare(x, gradient, curvature)
}

// Rounding is about the error of the objective near the point last prepared. Without it, a method would take back
// steps that only seem to raise the objective of an ill-conditioned problem.
func (e *Eigen) Rounding() float64 { return e.pencil.Rounding() }

// OnRows is for dprgt.Accelerated, which may divide the rows of a large point among the agents.
func (e *Eigen) OnRows(whole manifold.Problem, rows *optim.Slice) manifold.Preconditioned {
	if whole != manifold.Problem(e) {
		return nil
	}
	return e.pencil.OnRows(e.pencil, rows)
}

// Precondition gives the step of subspace iteration for the largest eigenvalues, and of inverse iteration
// for the smallest. After Start it gives Newton's step along the eigenvectors that follow the wanted ones.
func (e *Eigen) Precondition(dst, x, g *mat.Dense) { e.pencil.Precondition(dst, x, g) }

// Lipschitz estimates the largest eigenvalue of this agent's A_iᵀA_i, against B,
// by the power method.
func (e *Eigen) Lipschitz() (largest float64) { return e.pencil.Lipschitz() }

// Start returns a rough solution that all agents share, and the passes over the data that it took.
// What it learns on the way improves Precondition, so call it before resuming from a snapshot too.
func (e *Eigen) Start(network Network, seed uint64) (x *mat.Dense, passes int, err error) {
	if d := len(e.diagonal) - 1; d > 0 {
		if network.Sum(e.diagonal); e.diagonal[d] == 0 {
			floats.Scale(1/float64(network.Size()), e.diagonal)
			e.pencil.SetDiagonal(e.diagonal[:d])
		}
		e.diagonal = nil
	}
	_, passes, err = e.pencil.Survey(network, seed)
	return e.pencil.Start(), passes, err
}

// On returns the same kind of problem over other rows, such as a batch.
func (e *Eigen) On(a Scatter) *Eigen { return &Eigen{pencil: e.pencil.On(a)} }
