package manifold

import "gonum.org/v1/gonum/mat"

// Problem is one agent's objective f_i. Together the agents minimize the mean of
// theirs. [CheckGradient] tests one.
type Problem interface {
	// Evaluate returns f_i(x) and sets dst to its Euclidean gradient. It must
	// write all of dst, and leave x alone. Outside its domain it may return NaN.
	Evaluate(dst, x *mat.Dense) float64
}

// Func is a Problem that is one function.
type Func func(dst, x *mat.Dense) float64

// Evaluate calls f.
func (f Func) Evaluate(dst, x *mat.Dense) float64 { return f(dst, x) }

// Preconditioned is a Problem that can approximate the inverse Hessian of the
// mean objective from a few statistics, which the agents average.
type Preconditioned interface {
	Problem
	// Curvature returns this agent's statistics at the point last evaluated. Their
	// number is fixed, and the next Evaluate may overwrite them.
	Curvature() []float64
	// Prepare readies Precondition for the point x, given the mean curvature and
	// the mean Riemannian gradient (lowered, on a Metric). It returns how far x is
	// from stationary, in a measure that scaling the data does not change.
	Prepare(x, gradient *mat.Dense, curvature []float64) float64
	// Precondition sets dst, which is not g, to the tangent vector at x that the
	// inverse Hessian makes of g. The map is symmetric and positive semidefinite.
	Precondition(dst, x, g *mat.Dense)
}

// Gradient returns f_i(x) and sets dst to the Riemannian gradient. It overwrites
// work, a d x r matrix, which may be dst unless m is a Metric.
func Gradient(dst, work *mat.Dense, m Manifold, p Problem, x *mat.Dense) float64 {
	value := p.Evaluate(work, x)
	if metric, ok := m.(Metric); ok {
		metric.Raise(dst, work)
		work = dst
	}
	m.Tangent(dst, x, work)
	return value
}
