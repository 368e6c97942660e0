// Package newton finds the minima of a completion with a given ridge that dprgt-acc alone is
// slow to find, or misses: by damped Gauss-Newton steps, and from several starts.
//
// The steps are those that do best on the matrices of computer vision (Hong and Fitzgibbon,
// "Secrets of matrix factorization", 2015): V is eliminated, and x moves on the Grassmannian.
package newton

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"dprg-mpi/comm"
	"dprg-mpi/dprgt"
	"dprg-mpi/internal/numeric/dense"
	"dprg-mpi/internal/numeric/optim"
	"dprg-mpi/manifold"
	"dprg-mpi/problems"
)

// Config is one agent's problem.
type Config struct {
	Columns  problems.Columns
	Problem  *problems.LRMC
	Manifold manifold.Manifold
	Network  *comm.Network
}

// Affordable reports whether a step takes about a second at most, given Σ n² over the columns of n entries.
func Affordable(d, r int, pairs float64) bool { return d*r <= 2048 && pairs*float64(r*r) <= 4e9 }

// Method is dprgt-acc, which turns to Gauss-Newton steps after so many updates. Their
// Hessian is summed along the edges, and agent 0 solves for all.
type Method struct {
	*dprgt.Accelerated
	Config
	after   int
	model   *optim.Model
	hessian *hessian // nil, like model, until it is needed
	control [controls]float64
}

// The places in Method.control. All are 0 before the first Gauss-Newton step.
const (
	damping = iota
	objective
	stationarity
	controls
)

const firstDamping, leastDamping, mostDamping = 1e-2, 1e-14, 1e8

// New returns the method that takes over from plain, which must mix exactly.
func New(c Config, plain *dprgt.Accelerated, after int) *Method {
	return &Method{Accelerated: plain, Config: c, after: after}
}

// Turned reports whether the steps have become those of Gauss-Newton.
func (m *Method) Turned() bool { return m.control[damping] != 0 }

// Begin is that of dprgt-acc. After the turn it would leave a gradient behind that no later step renews.
func (m *Method) Begin() {
	if !m.Turned() {
		m.Accelerated.Begin()
	}
}

// Step makes update k.
func (m *Method) Step(k int) error {
	if k < m.after && !m.Turned() {
		return m.Accelerated.Step(k)
	}
	x, c := m.Point(), &m.control
	if !m.Turned() {
		c[damping] = firstDamping
		m.Restart()
	}
	here := m.measure(x)
	length := 0.0
	if step := m.propose(here); step != nil {
		here, length = m.search(here, step)
	}
	switch {
	case length >= 1:
		c[damping] = max(c[damping]/10, leastDamping)
	case length > 0:
		c[damping] = min(c[damping]*2, mostDamping)
	default:
		c[damping] = min(c[damping]*10, mostDamping)
	}
	if c[objective], c[stationarity] = here.objective, here.stationarity; !dense.Finite(here.objective) {
		return manifold.ErrNotFinite
	}
	return nil
}

// search moves Point against the step, by the power of two of it that does best, or not at all.
// A pass costs far less than a Hessian, which holds poorly in a curved valley.
func (m *Method) search(here figures, step *mat.Dense) (_ figures, taken float64) {
	const shortest, longest = 0.125, 8
	x := m.Point()
	from, trial := mat.DenseCopyOf(x), dense.Like(x)
	try := func(length float64) bool {
		dense.Add(dense.Data(trial), dense.Data(from), -length, dense.Data(step))
		_ = m.Manifold.Project(trial, trial) // Both are finite.
		there := m.measure(trial)
		if !m.descends(here, there, step) {
			return false
		}
		x.Copy(trial)
		here, taken = there, length
		return true
	}
	for better := try(1); better && taken < longest; {
		better = try(2 * taken)
	}
	for length := 0.5; taken == 0 && length >= shortest; length /= 2 {
		try(length)
	}
	return here, taken
}

// descends reports whether f falls between two points, of which the second is further against the step.
// Where rounding hides the change of f, the mean of the two slopes decides, by the trapezoidal rule.
// Otherwise steps that overshoot would be taken for ever, once the residual is large and the point is near.
func (m *Method) descends(here, there figures, step *mat.Dense) bool {
	const rounding = 1e-13
	if change := there.objective - here.objective; !(math.Abs(change) <= rounding*here.objective) {
		return change < 0
	}
	s := dense.Data(step)
	slope := []float64{-floats.Dot(dense.Data(here.gradient), s) - floats.Dot(dense.Data(there.gradient), s)}
	m.Network.Max(slope) // Unlike processors round differently.
	return slope[0] < 0
}

// figures are the means over the agents at one point.
type figures struct {
	objective, stationarity float64
	gradient                *mat.Dense
	curvature               []float64
}

func (m *Method) measure(x *mat.Dense) figures {
	if m.model == nil {
		m.model = optim.NewModel(m.Manifold, m.Problem)
	}
	gradient := dense.Like(x)
	value := m.model.Gradient(gradient, x)
	size := len(dense.Data(x))
	means := append(append(dense.Data(gradient), m.Problem.Curvature()...), value)
	m.Network.Mean(means, 0)
	copy(dense.Data(gradient), means)
	f := figures{objective: means[len(means)-1], gradient: gradient, curvature: means[size : len(means)-1]}

	agreed := []float64{m.Problem.Prepare(x, gradient, f.curvature)} // Unlike processors round differently.
	m.Network.Max(agreed)
	f.stationarity = agreed[0]
	return f
}

// propose returns the step, right after measure at Point. It is nil if the damping is too weak.
func (m *Method) propose(here figures) *mat.Dense {
	x, ridge := m.Point(), m.Problem.Ridge
	if m.hessian == nil {
		m.hessian = newHessian(x.Dims())
	}
	h := m.hessian
	h.assemble(m.Columns, x, m.Problem.Coefficients(), ridge)
	m.Network.Mean(h.blocks, 0)
	step := dense.Like(x)
	optim.Decide(m.Network, dense.Data(step), func() {
		if step.Copy(here.gradient); !h.solve(step, x, here.curvature, ridge, m.control[damping]) ||
			!dense.Finite(dense.Data(step)...) {
			step.Zero()
		}
	})
	if mat.Norm(step, 1) == 0 {
		return nil
	}
	return step
}

// Stationarity is the agents' common estimate of it.
func (m *Method) Stationarity() float64 {
	if !m.Turned() {
		return m.Accelerated.Stationarity()
	}
	return m.control[stationarity]
}

// value is f at Point, or infinite if the agents do not all know it.
func (m *Method) value() float64 {
	if m.Turned() {
		return m.control[objective]
	}
	if value, means := m.Evaluated(); means != nil {
		return value
	}
	if known := m.EvaluatedRows(); known != nil {
		return known.Objective
	}
	return math.Inf(1)
}

// State is all that the next step depends on.
func (m *Method) State() [][]float64 { return append(m.Accelerated.State(), m.control[:]) }

// Optional is the number of parts at the end of State that an older snapshot lacks.
func (m *Method) Optional() int { return m.Accelerated.Optional() + 1 }
