package optim

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"dprg-mpi/internal/numeric/dense"
	"dprg-mpi/internal/numeric/kernel"
)

// nudge is the step of a difference of gradients: about the root of the rounding.
// It is so short that a problem is hardly ever evaluated outside its domain.
const nudge = 3e-8

// Probe applies the Riemannian Hessian of f_i at one point, by differences of the gradient.
type Probe struct {
	model           *Model
	x, base, beside *mat.Dense
	// Pull is the norm of the Euclidean gradient. It bounds the gradient's
	// rounding, and the curvature that the manifold's own bending adds.
	Pull float64
}

// NewProbe evaluates the model at x, which it keeps.
func NewProbe(m *Model, x *mat.Dense) *Probe {
	p := &Probe{model: m, x: x, base: dense.Like(x), beside: dense.Like(x)}
	m.Evaluate(p.base, x)
	p.Pull = m.Steepness(p.base)
	m.Gradient(p.base, x)
	return p
}

// Apply sets dst, which is not v, to the lowered Hessian times the tangent vector v.
func (p *Probe) Apply(dst, v *mat.Dense) {
	length := p.model.Length(v)
	dense.Add(dense.Data(p.beside), dense.Data(p.x), nudge/length, dense.Data(v))
	if p.model.manifold.Project(p.beside, p.beside) != nil { // v is 0.
		dst.Zero()
		return
	}
	p.model.Gradient(dst, p.beside)
	kernel.Combine(dense.Data(dst), []float64{length / nudge, -length / nudge},
		[][]float64{dense.Data(dst), dense.Data(p.base)})
}

// Lift sets dst, which is not g, to the tangent vector of a lowered one.
func (p *Probe) Lift(dst, g *mat.Dense) {
	p.model.raise(dst, g)
	p.model.manifold.Tangent(dst, p.x, dst)
}

// Norm estimates the norm of the Hessian by the power method.
func (p *Probe) Norm(passes int) (norm float64) {
	v, product := dense.Like(p.x), dense.NewStream(0, "power").Gaussian(p.x.Dims())
	for range passes {
		p.Lift(v, product)
		length := p.model.Length(v)
		p.Apply(product, v)
		size := p.model.Steepness(product)
		if size > 0 && dense.Finite(size/length) {
			norm = max(norm, size/length)
			floats.Scale(1/size, dense.Data(product))
		}
	}
	return norm
}

// Distance estimates how far x is from a stationary point of the mean objective,
// given the mean gradient and the function that averages over the agents. It is
// the length of Newton's step, by conjugate gradients. Unlike the gradient's norm
// over any one scale, it is not fooled where some directions are far stiffer than others.
//
// The length grows with each pass, and Distance returns as soon as it exceeds
// enough. It leaves out the part of the gradient that rounding x would explain.
func (p *Probe) Distance(gradient *mat.Dense, enough float64, average func([]float64)) float64 {
	const (
		passes   = 25
		rounding = 4 * 0x1p-52
	)
	agree := func(value float64) float64 { // Every decision must be common to all agents.
		values := []float64{value}
		average(values)
		return values[0]
	}
	dot := func(a, b *mat.Dense) float64 { return agree(kernel.Dot(dense.Data(a), dense.Data(b))) }
	residual, lifted, product := mat.DenseCopyOf(gradient), dense.Like(p.x), dense.Like(p.x)
	direction, step := dense.Like(p.x), dense.Like(p.x)
	stiffest, length, before := agree(p.Pull), 0.0, math.Inf(1)
	for range passes {
		p.Lift(lifted, residual)
		size := agree(p.model.Length(lifted))
		if !dense.Finite(size) {
			return math.NaN()
		} else if size <= rounding*stiffest || length > enough {
			break
		}
		dense.Add(dense.Data(direction), dense.Data(lifted), (size/before)*(size/before), dense.Data(direction))
		p.Apply(product, direction)
		average(dense.Data(product))
		span, bend := agree(p.model.Length(direction)), dot(direction, product)
		stiffest = max(stiffest, agree(p.model.Steepness(product))/span)
		if size <= rounding*stiffest {
			break
		}
		alpha := size * size / bend
		dense.Add(dense.Data(step), dense.Data(step), alpha, dense.Data(direction))
		dense.Add(dense.Data(residual), dense.Data(residual), -alpha, dense.Data(product))
		if length, before = agree(p.model.Length(step)), size; !(length < 1) {
			return 1 // Beyond that the quadratic says nothing.
		}
	}
	return length
}
