package problems

import (
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"dprg-mpi/internal/lrmc/spectral"
	"dprg-mpi/internal/numeric/dense"
	"dprg-mpi/internal/numeric/kernel"
	"dprg-mpi/internal/numeric/optim"
	"dprg-mpi/manifold"
)

// Columns is one agent's columns of a partly observed matrix. Column j has the
// entries Start[j] to Start[j+1]-1, in ascending rows.
type Columns struct {
	Rows  int
	Start []int // one more than there are columns
	Index []int32
	Value []float64
}

// LRMC is f_i(x) = min over V of ½‖P_Ω(xV − A_i)‖² + ½ Ridge ‖V‖², on the Stiefel
// manifold. A column that does not determine its V takes the one of least norm.
// It is a manifold.Preconditioned problem.
type LRMC struct {
	Ridge float64

	r          int
	columns    kernel.Sparse
	solver     *kernel.Completion
	seen       []float64 // for each row, the fraction of all agents' columns that observe it
	v          []float64
	statistics []float64       // VVᵀ, then ‖P_Ω A_i‖²
	whole      *preconditioner // made when first needed
}

// NewLRMC returns the problem of rank r, which keeps a and computes on the given
// number of threads. The agents sum how often each row is observed.
func NewLRMC(a Columns, r, threads int, network Network) *LRMC {
	columns := kernel.Sparse{Start: a.Start, Index: a.Index, Value: a.Value}
	p := &LRMC{
		r: r, columns: columns, solver: kernel.NewCompletion(columns, a.Rows, r, threads),
		seen: spectral.Seen(columns, a.Rows, network),
		v:    make([]float64, (len(a.Start)-1)*r), statistics: make([]float64, r*r+1),
	}
	p.statistics[r*r] = kernel.Dot(a.Value, a.Value)
	return p
}

// Evaluate returns f_i(x) and sets dst to its Euclidean gradient.
func (p *LRMC) Evaluate(dst, x *mat.Dense) float64 {
	outer := p.statistics[:p.r*p.r]
	misfit := p.solver.Solve(dense.Data(dst), p.v, outer, dense.Data(x), p.Ridge)
	return (misfit + p.Ridge*trace(outer, p.r)) / 2
}

// Coefficients is V at the point last evaluated: r values for each column in turn.
func (p *LRMC) Coefficients() []float64 { return p.v }

// Curvature is VVᵀ followed by ‖P_Ω A_i‖².
func (p *LRMC) Curvature() []float64 { return p.statistics }

// Prepare returns the length of the preconditioned gradient, or the gradient
// relative to the data if that is more: a nearly singular column makes V huge,
// and the first of the two deceptively small.
func (p *LRMC) Prepare(x, gradient *mat.Dense, curvature []float64) float64 {
	if p.whole == nil {
		p.whole = newPreconditioner(p, nil)
	}
	return p.whole.Prepare(x, gradient, curvature)
}

// Precondition takes the Hessian in each row of x to be (seen + Ridge)·VVᵀ.
func (p *LRMC) Precondition(dst, x, g *mat.Dense) { p.whole.Precondition(dst, x, g) }

// OnRows is for dprgt.Accelerated, which may divide the rows of a large point among the agents.
func (p *LRMC) OnRows(whole manifold.Problem, rows *optim.Slice) manifold.Preconditioned {
	if whole != manifold.Problem(p) {
		return nil
	}
	return newPreconditioner(p, rows)
}

// Lipschitz estimates this agent's largest curvature, which is in its busiest row.
func (p *LRMC) Lipschitz() float64 {
	mean := floats.Sum(p.seen) / float64(len(p.seen))
	return p.statistics[p.r*p.r] * max(1, floats.Max(p.seen)/mean/2)
}

// Start returns the top eigenvectors of an estimate of AAᵀ, which all agents
// share, and the passes over the data that it took.
func (p *LRMC) Start(network Network, seed uint64) (x *mat.Dense, passes int, err error) {
	return spectral.Start(p.columns, p.seen, p.r, network, seed)
}
