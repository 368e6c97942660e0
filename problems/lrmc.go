package problems

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"dprg-mpi/internal/numeric/dense"
	"dprg-mpi/internal/numeric/kernel"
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
	statistics []float64 // VVᵀ, then ‖P_Ω A_i‖²
	ritz       *ritz
	work       [2]*mat.Dense
}

// NewLRMC returns the problem of rank r, which keeps a and computes on the given
// number of threads. The agents sum how often each row is observed.
func NewLRMC(a Columns, r, threads int, network Network) *LRMC {
	columns := kernel.Sparse{Start: a.Start, Index: a.Index, Value: a.Value}
	counts := make([]float64, a.Rows+1)
	for _, row := range a.Index {
		counts[row]++
	}
	counts[a.Rows] = float64(len(a.Start) - 1)
	network.Sum(counts)
	p := &LRMC{
		r: r, columns: columns, solver: kernel.NewCompletion(columns, a.Rows, r, threads), seen: counts[:a.Rows],
		v: make([]float64, (len(a.Start)-1)*r), statistics: make([]float64, r*r+1), ritz: newRitz(r),
		work: [2]*mat.Dense{mat.NewDense(a.Rows, r, nil), mat.NewDense(a.Rows, r, nil)},
	}
	clear(p.v)                 // Touching the pages now keeps their cost out of the first iteration.
	floats.AddConst(1, p.seen) // No row may weigh nothing.
	floats.Scale(1/(counts[a.Rows]+1), p.seen)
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
	if !p.ritz.factor(curvature[:p.r*p.r]) {
		return math.Inf(1)
	}
	p.Precondition(p.work[1], x, gradient)
	return max(dense.Norm(dense.Data(p.work[1])), dense.Norm(dense.Data(gradient))/floored(curvature[p.r*p.r], 0))
}

// Precondition takes the Hessian in each row of x to be (seen + Ridge)·VVᵀ.
func (p *LRMC) Precondition(dst, x, g *mat.Dense) {
	p.ritz.deflate(p.work[0], g, x, x)
	p.ritz.divide(dst, p.work[0])
	scaleRows(dense.Data(dst), p.r, func(row int) float64 { return 1 / (p.seen[row] + p.Ridge) })
	p.ritz.deflate(dst, dst, x, x)
}

// Lipschitz estimates this agent's largest curvature, which is in its busiest row.
func (p *LRMC) Lipschitz() float64 {
	mean := floats.Sum(p.seen) / float64(len(p.seen))
	return p.statistics[p.r*p.r] * max(1, floats.Max(p.seen)/mean/2)
}

// Start returns the top eigenvectors of an estimate of AAᵀ, which all agents
// share, and the passes over the data that it took.
func (p *LRMC) Start(network Network, seed uint64) (x *mat.Dense, passes int, err error) {
	passes = 6
	rows := len(p.seen)
	outer := &outerEstimate{LRMC: p, excess: make([]float64, rows)}
	for k, row := range p.columns.Index {
		outer.excess[row] += (1 - p.seen[row]) * p.columns.Value[k] * p.columns.Value[k]
	}
	if x, err = dominantSubspace(outer, network, rows, p.r, passes, seed); err != nil {
		return nil, 0, err
	}
	outer.balance(dense.Data(x), p.r)
	return x, passes, manifold.NewStiefel(rows, p.r).Project(x, x)
}

// outerEstimate is AAᵀ with zeros for the missing entries. A row meets itself
// more often than it meets another, so the diagonal loses its excess; and both
// sides are balanced, so that the busiest rows do not become the eigenvectors.
type outerEstimate struct {
	*LRMC
	excess, balanced, inner []float64
}

func (o *outerEstimate) balance(x []float64, r int) {
	mean := floats.Sum(o.seen) / float64(len(o.seen))
	scaleRows(x, r, func(row int) float64 { return 1 / math.Sqrt(o.seen[row]+mean/4) })
}

func (o *outerEstimate) Apply(dst, x []float64, r int) {
	if o.inner == nil {
		o.inner = make([]float64, (len(o.columns.Start)-1)*r)
	}
	o.balanced = append(o.balanced[:0], x...)
	o.balance(o.balanced, r)
	o.columns.Mul(o.inner, o.balanced, r)
	o.columns.MulT(dst, o.inner, r)
	scaleRows(o.balanced, r, func(row int) float64 { return o.excess[row] })
	dense.Add(dst, dst, -1, o.balanced)
	o.balance(dst, r)
}

func scaleRows(x []float64, r int, factor func(row int) float64) {
	for row := range len(x) / r {
		scale := factor(row)
		for k := row * r; k < (row+1)*r; k++ {
			x[k] *= scale
		}
	}
}
