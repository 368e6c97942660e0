package optim

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"dprg-mpi/internal/numeric/dense"
	"dprg-mpi/internal/numeric/kernel"
	"dprg-mpi/manifold"
)

// Model treats every problem as a preconditioned one. Its gradients are lowered,
// so that their plain dot product with a tangent vector is the slope along it.
type Model struct {
	manifold.Preconditioned
	manifold manifold.Manifold
	metric   manifold.Metric // nil for the Euclidean one
	work     *mat.Dense      // only for a metric
	rounded  rounded         // nil unless the problem is
	rows     *Slice          // nil unless the matrices given are this agent's rows
	dots     [4]float64
}

// rounded is a problem whose objective is a small difference of large terms. After Prepare it knows the error.
type rounded interface{ Rounding() float64 }

// A manifold or a problem is divisible if it can work on an agent's rows of x, by short sums over the agents.
// Evaluate always takes all rows.
type (
	divisibleManifold interface {
		OnRows(sum func(partial []float64)) manifold.Manifold
	}
	// OnRows may return nil. It must if whole is another type that embeds it, and may have another preconditioner.
	divisibleProblem interface {
		OnRows(whole manifold.Problem, rows *Slice) manifold.Preconditioned
	}
)

// cotangent is a Metric that makes a lowered Riemannian gradient straight from a
// Euclidean one, without the cost and the rounding of raising it first.
type cotangent interface{ Cotangent(dst, x, g *mat.Dense) }

// NewModel returns the model of p on m.
func NewModel(m manifold.Manifold, p manifold.Problem) *Model {
	model := &Model{manifold: m}
	if model.metric, _ = m.(manifold.Metric); model.metric != nil {
		d, r := m.Dims()
		model.work = mat.NewDense(d, r, nil)
	}
	if model.Preconditioned, _ = p.(manifold.Preconditioned); model.Preconditioned == nil {
		model.Preconditioned = &unconditioned{Problem: p, model: model}
	}
	model.rounded, _ = p.(rounded)
	return model
}

// OnRows returns the model that takes this agent's rows of a matrix, in all but Evaluate, Gradient and Calibrate.
// It is nil if the rows are not divided, or the manifold or the preconditioner needs all of them.
func (m *Model) OnRows(rows *Slice) *Model {
	whole, ok := m.manifold.(divisibleManifold)
	if !ok || !rows.Divided() {
		return nil
	}
	var p manifold.Problem
	switch problem := m.Preconditioned.(type) {
	case *unconditioned:
		p = problem.Problem
	case divisibleProblem:
		p = problem.OnRows(m.Preconditioned, rows)
	}
	if p == nil {
		return nil
	}
	part := NewModel(whole.OnRows(rows.Sum), p)
	part.rows = rows
	return part
}

// Manifold is the one that the model's matrices belong to.
func (m *Model) Manifold() manifold.Manifold { return m.manifold }

// Rounding is the error of the objective near the point last prepared, or 0 if the problem does not say.
func (m *Model) Rounding() float64 {
	if m.rounded == nil {
		return 0
	}
	return m.rounded.Rounding()
}

// Dots returns the inner products of v with up to four others, valid until the next call. They take one sum at most.
func (m *Model) Dots(v *mat.Dense, others ...*mat.Dense) []float64 {
	dots := m.dots[:len(others)]
	for k, other := range others {
		dots[k] = kernel.Dot(dense.Data(v), dense.Data(other))
	}
	if m.rows != nil {
		m.rows.Sum(dots)
	}
	return dots
}

// Unconditioned reports whether the problem has no preconditioner of its own.
func (m *Model) Unconditioned() bool {
	_, ok := m.Preconditioned.(*unconditioned)
	return ok
}

// Calibrate sets the statistics that stay fixed during a run from x.
func (m *Model) Calibrate(statistics []float64, x *mat.Dense) {
	if m.Unconditioned() {
		probe := NewProbe(m, x)
		statistics[0] = max(probe.Pull, probe.Norm(1))
	}
}

// Record sets the statistics that follow the point last evaluated.
func (m *Model) Record(statistics []float64) {
	if !m.Unconditioned() {
		copy(statistics, m.Curvature())
	}
}

// Gradient returns f_i(x) and sets dst to its lowered Riemannian gradient.
func (m *Model) Gradient(dst, x *mat.Dense) float64 {
	if m.metric == nil {
		return manifold.Gradient(dst, dst, m.manifold, m.Preconditioned, x)
	}
	if metric, ok := m.metric.(cotangent); ok {
		value := m.Evaluate(dst, x)
		metric.Cotangent(dst, x, dst)
		return value
	}
	value := manifold.Gradient(m.work, dst, m.manifold, m.Preconditioned, x)
	m.metric.Lower(dst, m.work)
	return value
}

// Length is the norm of a tangent vector.
func (m *Model) Length(v *mat.Dense) float64 {
	if m.metric == nil {
		return math.Sqrt(m.Dots(v, v)[0])
	}
	m.metric.Lower(m.work, v)
	return rootOfDot(m.work, v)
}

// Steepness is the norm of a lowered gradient.
func (m *Model) Steepness(g *mat.Dense) float64 {
	if m.metric == nil {
		return m.Length(g)
	}
	m.metric.Raise(m.work, g)
	return rootOfDot(m.work, g)
}

func (m *Model) raise(dst, g *mat.Dense) {
	if m.metric == nil {
		dst.Copy(g)
	} else {
		m.metric.Raise(dst, g)
	}
}

func rootOfDot(a, b *mat.Dense) float64 {
	return math.Sqrt(max(kernel.Dot(dense.Data(a), dense.Data(b)), 0))
}

// unconditioned stands in where a problem has no preconditioner. Its one statistic
// is the problem's scale at the start, which sets the length of the first step.
type unconditioned struct {
	manifold.Problem
	model *Model
	scale float64
}

func (u *unconditioned) Curvature() []float64 { return make([]float64, 1) }

func (u *unconditioned) Prepare(_, _ *mat.Dense, curvature []float64) float64 {
	u.scale = max(math.Abs(curvature[0]), 1e-300)
	return 0 // Its callers have better measures.
}

func (u *unconditioned) Precondition(dst, x, g *mat.Dense) {
	u.model.raise(dst, g)
	u.model.manifold.Tangent(dst, x, dst)
	kernel.Combine(dense.Data(dst), []float64{1 / u.scale}, [][]float64{dense.Data(dst)})
}

// Evaluation is the mean objective at a point, as an agent knows it who holds some of the rows.
type Evaluation struct {
	Objective    float64
	Stationarity float64   // as Prepare measures it, if the problem has a preconditioner
	Gradient     []float64 // this agent's rows
	Curvature    []float64
}
