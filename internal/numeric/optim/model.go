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
}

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
	return model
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
		return dense.Norm(dense.Data(v))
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
