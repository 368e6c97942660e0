package manifold

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/mat"

	"dprg-mpi/internal/numeric/dense"
)

// Check tests at a few random points that m's two projections are what the
// methods assume, and returns the first property that fails.
func Check(m Manifold, seed uint64) error {
	const exact, step = 1e-9, 1e-5
	p := newProbe(m, seed)
	for range 5 {
		y, u, v := p.random(), p.random(), p.random()
		x := p.project(y)
		tangent := p.tangent(x, v)
		secant := sum(p.project(sum(x, step, v)), -1, p.project(sum(x, -step, v)))
		for _, c := range []struct {
			flaw       string
			size, most float64
		}{
			{"Project moves a point of the manifold", p.norm(sum(p.project(x), -1, x)), exact},
			{"Project is not a nearest point: y − P(y) has a tangent part", p.norm(p.tangent(x, sum(y, -1, x))), exact},
			{"Project is not the nearest point: another is nearer", p.norm(sum(y, -1, x)) - p.norm(sum(y, -1, p.project(u))), exact},
			{"Tangent moves a tangent vector", p.norm(sum(p.tangent(x, tangent), -1, tangent)), exact},
			{"Tangent is not an orthogonal projection", math.Abs(Inner(m, u, tangent) - Inner(m, p.tangent(x, u), v)), exact},
			{"Tangent is not the derivative of Project", p.norm(sum(tangent, -1/(2*step), secant)), 1e-6},
		} {
			if p.err != nil {
				return p.err
			}
			if !(c.size <= c.most) {
				return fmt.Errorf("manifold: %s (by %.2g)", c.flaw, c.size)
			}
		}
	}
	return nil
}

// CheckGradient compares the Riemannian gradient of problem with central
// differences, along a few random directions at random points.
func CheckGradient(m Manifold, problem Problem, seed uint64) error {
	p := newProbe(m, seed)
	for range 5 {
		x := p.project(p.random())
		direction := p.tangent(x, p.random())
		gradient, work := dense.Like(x), dense.Like(x)
		value := Gradient(gradient, work, m, problem, x)
		slope := Inner(m, gradient, direction)

		// No one step suits every curvature, so the best of several counts.
		agrees, measured := false, 0.0
		for step := 1e-3; step > 1e-8 && !agrees; step /= 10 {
			ahead := problem.Evaluate(work, p.project(sum(x, step, direction)))
			behind := problem.Evaluate(work, p.project(sum(x, -step, direction)))
			measured = (ahead - behind) / (2 * step)
			agrees = math.Abs(measured-slope) <= 1e-6*p.norm(gradient)+1e-14*math.Abs(value)/step
		}
		if p.err != nil {
			return p.err
		}
		if !agrees {
			return fmt.Errorf("manifold: the gradient gives a slope of %.8g where differences give %.8g", slope, measured)
		}
	}
	return nil
}

// probe offers a manifold's operations as expressions, keeping the first error.
type probe struct {
	m      Manifold
	source *dense.Stream
	err    error
}

func newProbe(m Manifold, seed uint64) *probe {
	return &probe{m: m, source: dense.NewStream(seed, "check")}
}

func (p *probe) norm(v *mat.Dense) float64 { return math.Sqrt(Inner(p.m, v, v)) }

// random returns a matrix of unit norm.
func (p *probe) random() *mat.Dense {
	d, r := p.m.Dims()
	v := p.source.Gaussian(d, r)
	v.Scale(1/p.norm(v), v)
	return v
}

func (p *probe) project(y *mat.Dense) *mat.Dense {
	x := dense.Like(y)
	if err := p.m.Project(x, y); err != nil && p.err == nil {
		p.err = fmt.Errorf("manifold: Project failed: %w", err)
	}
	return x
}

func (p *probe) tangent(x, v *mat.Dense) *mat.Dense {
	dst := dense.Like(v)
	p.m.Tangent(dst, x, v)
	return dst
}

func sum(a *mat.Dense, scale float64, b *mat.Dense) *mat.Dense {
	dst := dense.Like(a)
	dense.Add(dense.Data(dst), dense.Data(a), scale, dense.Data(b))
	return dst
}
