// Package dprgt is decentralized projected Riemannian gradient tracking
// (Algorithm 2 of Deng and Hu) and its relatives: the baselines DRGTA and
// REXTRA, and [Accelerated], which needs no tuning. Package spmd runs them.
package dprgt

import (
	"gonum.org/v1/gonum/mat"

	"dprg-mpi/internal/numeric/dense"
	"dprg-mpi/internal/numeric/kernel"
	"dprg-mpi/internal/numeric/optim"
	"dprg-mpi/manifold"
)

// Network is the part of a comm.Network that the methods use.
type Network interface {
	Size() int
	Mix(values []float64, t int, meanwhile func())
	Accelerate(values []float64, shared, degree int)
	Degree(shrink float64) int
	Sum(values []float64)
}

// Config is what one agent's method is made from. A constructor panics on a bad
// one, with an error that comm.RunLocal and mpi.Run return as it is.
type Config struct {
	Manifold manifold.Manifold
	Problem  manifold.Problem
	Network  Network
	Start    *mat.Dense // on the manifold; nil means manifold.Random(Manifold, 1)
	Rounds   int        // t; 0 means 1, or automatic for Accelerated
	// Step is α_k, for k from 0. If it is nil, Accelerated takes 1, and the others
	// choose a constant from the graph and the problem's curvature at Start.
	Step   func(k int) float64
	Mixing Mixing // for Accelerated
}

// complete checks the configuration of one of the paper's methods, and fills in what it leaves out.
func (c *Config) complete(rule optim.StepRule) {
	c.Start, c.Rounds = optim.Check(c.Manifold, c.Problem, c.Network, c.Start), max(c.Rounds, 1)
	if c.Step == nil {
		c.Step = rule.Schedule(c.Manifold, c.Problem, c.Network, c.Start, c.Rounds)
	}
}

// Method is one agent's DPRGT or DRGTA.
type Method struct {
	config  Config
	iterate *optim.Iterate
	move    optim.Move

	message   []float64  // holds mixed and tracker
	mixed     []float64  // Wᵗx
	tracker   *mat.Dense // s
	direction *mat.Dense // v
}

// New returns DPRGT:
//
//	x⁺ = P(Wᵗx − α P_T(s))
//	s⁺ = Wᵗs + grad f_i(x⁺) − grad f_i(x)
func New(c Config) *Method { return newMethod(c, (*optim.Iterate).Project) }

// NewRetracted returns DRGTA (Chen, Garcia, Hong and Shahrampour, 2021), in which
// x⁺ = P(x + P_T(Wᵗx − x) − α P_T(s)).
func NewRetracted(c Config) *Method { return newMethod(c, (*optim.Iterate).Retract) }

func newMethod(c Config, move optim.Move) *Method {
	c.complete(optim.Tracking)
	d, r := c.Manifold.Dims()
	message := make([]float64, 2*d*r)
	return &Method{
		config: c, iterate: optim.New(c.Manifold, c.Problem, c.Start), move: move, message: message,
		mixed: message[:d*r], tracker: mat.NewDense(d, r, message[d*r:]), direction: dense.Like(c.Start),
	}
}

// Step makes update k. The new x travels with the old s, in one message: neither
// is needed before the new gradient, so the exchange hides behind it.
func (m *Method) Step(k int) error {
	if k == 0 {
		m.track() // From zeros, this gives s = grad f_i(x).
	}
	m.config.Manifold.Tangent(m.direction, m.iterate.X, m.tracker)
	err := m.move(m.iterate, m.mixed, m.config.Step(k), m.direction)
	m.track()
	return err
}

// track mixes x, and sets s = Wᵗs + grad f_i(x) − the gradient before.
func (m *Method) track() {
	it, s := m.iterate, dense.Data(m.tracker)
	copy(m.mixed, dense.Data(it.X))
	m.config.Network.Mix(m.message, m.config.Rounds, it.Evaluate)
	kernel.Combine(s, []float64{1, 1, -1}, [][]float64{s, dense.Data(it.Gradient), dense.Data(it.Previous)})
}

// Point is x_i.
func (m *Method) Point() *mat.Dense { return m.iterate.X }

// State is all that the next step depends on.
func (m *Method) State() [][]float64 {
	return [][]float64{dense.Data(m.iterate.X), dense.Data(m.iterate.Gradient), m.message}
}
