package dprgt

import (
	"gonum.org/v1/gonum/mat"

	"dprg-mpi/internal/numeric/dense"
	"dprg-mpi/internal/numeric/kernel"
	"dprg-mpi/internal/numeric/optim"
)

// Rextra is one agent's REXTRA (Wu, Deng, Hu, Su and Wen, arXiv 2505.15537),
// which sends only x. With V = (I + Wᵗ)/2 and s₀ = −α grad f_i(x₀), as in EXTRA:
//
//	x⁺ = P(Wᵗx + s)
//	s⁺ = s + (Wᵗ − V)x − α(grad f_i(x⁺) − grad f_i(x))
type Rextra struct {
	config  Config
	iterate *optim.Iterate
	mixed   []float64
	drift   []float64 // s + α grad f_i(x): the sum of (Wᵗ − V)x so far
}

// NewRextra returns REXTRA.
func NewRextra(c Config) *Rextra {
	c.complete(optim.Extra)
	d, r := c.Manifold.Dims()
	return &Rextra{c, optim.New(c.Manifold, c.Problem, c.Start), make([]float64, d*r), make([]float64, d*r)}
}

// Step makes update k.
func (m *Rextra) Step(k int) error {
	c, it, x := &m.config, m.iterate, dense.Data(m.iterate.X)
	copy(m.mixed, x)
	c.Network.Mix(m.mixed, c.Rounds, it.Evaluate)
	// drift⁺ = drift + (Wᵗx − x)/2, so Wᵗx + drift = drift⁺ + (Wᵗx + x)/2.
	kernel.Combine(m.drift, []float64{1, 0.5, -0.5}, [][]float64{m.drift, m.mixed, x})
	kernel.Combine(m.mixed, []float64{1, 0.5, 0.5}, [][]float64{m.drift, m.mixed, x})
	return it.Project(m.mixed, c.Step(k), it.Gradient)
}

// Point is x_i.
func (m *Rextra) Point() *mat.Dense { return m.iterate.X }

// State is all that the next step depends on.
func (m *Rextra) State() [][]float64 { return [][]float64{dense.Data(m.iterate.X), m.drift} }
