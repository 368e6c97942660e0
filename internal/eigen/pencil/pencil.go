// Package pencil is the eigenproblem C x = λ B x, where C is the mean of the agents' symmetric matrices: its
// objective and preconditioner, its start, and the checks that stand between a small gradient and a right answer.
//
// Every agent must call a function that takes a Network. All that they decide together travels by its Sum.
package pencil

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"dprg-mpi/internal/numeric/dense"
	"dprg-mpi/internal/numeric/kernel"
	"dprg-mpi/internal/numeric/optim"
	"dprg-mpi/manifold"
)

// Matrix is one agent's C_i.
type Matrix interface {
	// Apply sets dst = C_i x, where both are d x r and row-major.
	Apply(dst, x []float64, r int)
}

// Network sums along the edges.
type Network interface {
	Rank() int
	Size() int
	Sum(values []float64)
}

// Problem is f_i(x) = ∓½ tr(xᵀC_i x), for the largest or the smallest eigenvalues. It is a manifold.Preconditioned.
type Problem struct {
	// Indefinite says that C may have negative eigenvalues, as a matrix that was not formed from rows may.
	Indefinite bool

	matrix   Matrix // with any locked eigenvalues cut down
	manifold manifold.Manifold
	d, r     int
	metric   metric
	inverse  *shiftedInverse // nil when seeking the largest
	scales   scales

	// A survey sets these.
	lead, spare *mat.Dense // rough eigenvectors: the r wanted, and some that follow
	spareValues []float64
	locked      *locked

	rayleigh []float64 // xᵀC_i x
	model    *model    // made when first needed
}

// Largest returns the problem of the largest eigenvalues, on a Stiefel or a generalized Stiefel manifold.
func Largest(m manifold.Manifold, c Matrix) *Problem {
	d, r := m.Dims()
	return &Problem{matrix: c, manifold: m, d: d, r: r, metric: newMetric(m), rayleigh: make([]float64, r*r)}
}

// Smallest returns the problem of the smallest eigenvalues. For its preconditioner the agents sum C, once.
func Smallest(m manifold.Manifold, c Matrix, network Network) (*Problem, error) {
	p := Largest(m, c)
	whole := dense.LowerHalf(p.d, func(dst, x *mat.Dense) { c.Apply(dense.Data(dst), dense.Data(x), width(x)) })
	network.Sum(whole)
	floats.Scale(1/float64(network.Size()), whole)
	p.SetDiagonal(whole.Diagonal())
	p.scales.coupling = coupling(whole, p.scales.diagonal)
	var err error
	p.inverse, err = newShiftedInverse(whole, p.metric, p.scales.least)
	return p, err
}

// OnRows returns the problem whose Prepare and Precondition take this agent's rows. It is nil if they need all
// rows, for a product with B or a solve, or if whole is some other problem that only embeds p.
func (p *Problem) OnRows(whole manifold.Problem, rows *optim.Slice) manifold.Preconditioned {
	if whole != manifold.Problem(p) || !p.divisible() {
		return nil
	}
	return p.onRows(rows)
}

func (p *Problem) divisible() bool { return p.metric.b == nil && p.inverse == nil }

func (p *Problem) onRows(rows *optim.Slice) *Problem {
	part := *p
	part.metric.rows, part.model = rows, nil
	if p.spare != nil {
		part.spare = dense.Over(rows.Of(dense.Data(p.spare), width(p.spare)), width(p.spare))
	}
	return &part
}

// On returns the same kind of problem for another matrix, such as that of a batch.
func (p *Problem) On(c Matrix) *Problem {
	other := Largest(p.manifold, c)
	other.inverse, other.scales = p.inverse, p.scales
	return other
}

// Matrix is this agent's C_i as the objective has it. Its eigenvectors and their order are always C's: see Lock.
func (p *Problem) Matrix() Matrix { return p.matrix }

// sign is 1 where less is better, and −1 where more is.
func (p *Problem) sign() float64 {
	if p.inverse == nil {
		return -1
	}
	return 1
}

// Evaluate returns f_i(x) and sets dst to its Euclidean gradient.
func (p *Problem) Evaluate(dst, x *mat.Dense) float64 {
	gradient := dense.Data(dst)
	p.matrix.Apply(gradient, dense.Data(x), p.r)
	kernel.Cross(p.rayleigh, dense.Data(x), gradient, p.r, p.r)
	if p.inverse == nil {
		floats.Scale(-1, gradient)
	}
	trace := p.locked.cut()
	for j := range p.r {
		trace += p.rayleigh[j*p.r+j]
	}
	return p.sign() * trace / 2
}

// Curvature is xᵀC_i x.
func (p *Problem) Curvature() []float64 { return p.rayleigh }

// Lipschitz estimates the largest eigenvalue of this agent's C_i, against B, by the power method.
func (p *Problem) Lipschitz() (largest float64) {
	v, product := dense.NewStream(0, "power").Gaussian(p.d, 1), mat.NewDense(p.d, 1, nil)
	for range 30 {
		v.Scale(1/dense.Norm(dense.Data(v)), v)
		p.matrix.Apply(dense.Data(product), dense.Data(v), 1)
		p.metric.raise(v, product)
		if largest = dense.Norm(dense.Data(v)); largest == 0 {
			break
		}
	}
	return largest
}

// multiply sets dst = C x. It is one pass over the data.
func (p *Problem) multiply(dst *mat.Dense, network Network, x *mat.Dense) {
	p.matrix.Apply(dense.Data(dst), dense.Data(x), width(x))
	network.Sum(dense.Data(dst))
	floats.Scale(1/float64(network.Size()), dense.Data(dst))
}

// agree returns agent 0's choice.
func agree[T ~int](network Network, choice T) T {
	message := []float64{float64(choice)}
	optim.Decide(network, message, func() {})
	return T(math.Round(message[0]))
}
