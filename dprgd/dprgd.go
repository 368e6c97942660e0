// Package dprgd is decentralized projected Riemannian gradient descent
// (Algorithm 1 of Deng and Hu) and its retraction-based sibling DRDGD.
// Package spmd runs them.
package dprgd

import (
	"gonum.org/v1/gonum/mat"

	"dprg-mpi/internal/numeric/dense"
	"dprg-mpi/internal/numeric/optim"
	"dprg-mpi/manifold"
)

// Mixer is the part of a comm.Network that the methods use.
type Mixer interface {
	Mix(values []float64, t int, meanwhile func())
}

// Stochastic is a problem whose gradient is an unbiased estimate from a batch.
type Stochastic interface {
	manifold.Problem
	// Draw chooses the batch of iteration k, from k alone.
	Draw(k int)
}

// Config is what one agent's method is made from. A constructor panics on a bad
// one, with an error that comm.RunLocal and mpi.Run return as it is.
type Config struct {
	Manifold manifold.Manifold
	Problem  manifold.Problem // may be Stochastic
	Network  Mixer
	Start    *mat.Dense // on the manifold; nil means manifold.Random(Manifold, 1)
	Rounds   int        // t; 0 means 1
	// Step is α_k, for k from 0. If it is nil, α_k = α/√(k+1), with α chosen from
	// the graph and the problem's curvature at Start.
	Step func(k int) float64
}

// Method is one agent's DPRGD or DRDGD.
type Method struct {
	config  Config
	iterate *optim.Iterate
	move    optim.Move
	mixed   []float64
}

// New returns DPRGD: x⁺ = P(Wᵗx − α grad f_i(x)).
func New(c Config) *Method { return newMethod(c, (*optim.Iterate).Project) }

// NewRetracted returns DRDGD (Chen, Garcia, Hong and Shahrampour, 2021):
// x⁺ = P(x + P_T(Wᵗx − x) − α grad f_i(x)).
func NewRetracted(c Config) *Method { return newMethod(c, (*optim.Iterate).Retract) }

func newMethod(c Config, move optim.Move) *Method {
	c.Start, c.Rounds = optim.Check(c.Manifold, c.Problem, c.Network, c.Start), max(c.Rounds, 1)
	if c.Step == nil {
		c.Step = optim.Descent.Schedule(c.Manifold, c.Problem, c.Network, c.Start, c.Rounds)
	}
	return &Method{c, optim.New(c.Manifold, c.Problem, c.Start), move, dense.Data(dense.Like(c.Start))}
}

// Step makes update k.
func (m *Method) Step(k int) error {
	c, it := &m.config, m.iterate
	if stochastic, ok := c.Problem.(Stochastic); ok {
		stochastic.Draw(k)
	}
	copy(m.mixed, dense.Data(it.X))
	c.Network.Mix(m.mixed, c.Rounds, it.Evaluate)
	return m.move(it, m.mixed, c.Step(k), it.Gradient)
}

// Point is x_i.
func (m *Method) Point() *mat.Dense { return m.iterate.X }

// State is all that the next step depends on.
func (m *Method) State() [][]float64 { return [][]float64{dense.Data(m.iterate.X)} }
