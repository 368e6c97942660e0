package dprgt

import (
	"dprg-mpi/comm"
	"dprg-mpi/internal/message/fault"
	"dprg-mpi/internal/numeric/optim"
)

// Mixing is how Accelerated averages along the edges.
type Mixing string

// The values of Mixing.
const (
	// Auto takes whichever costs less, or Chebyshev if Config.Rounds is set.
	Auto Mixing = ""
	// Chebyshev shrinks disagreement by a polynomial in W.
	Chebyshev Mixing = "chebyshev"
	// Exact finds the mean itself, in a finite run of exchanges. It needs a comm.Network.
	Exact Mixing = "exact"
)

// averager is a Network that can mix exactly.
type averager interface {
	Rank() int
	Graph() *comm.Graph
	Mean(values []float64, shared int)
}

// mixing resolves c.Mixing for messages of the given length.
func (c Config) mixing(length int) Mixing {
	network, able := c.Network.(averager)
	switch {
	case c.Mixing == Chebyshev || c.Mixing == Auto && (c.Rounds > 0 || !able):
		return Chebyshev
	case c.Mixing != Auto && c.Mixing != Exact:
		panic(fault.Input("Config.Mixing is %q: use dprgt.Auto, dprgt.Chebyshev or dprgt.Exact", c.Mixing))
	case !able:
		panic(fault.Input("exact mixing needs a *comm.Network, and Config.Network is a %T", c.Network))
	case c.Rounds > 0:
		panic(fault.Input("Config.Rounds is the degree of Chebyshev mixing: leave it 0 for exact mixing"))
	case c.Mixing == Auto && !optim.ExactIsCheaper(network.Graph(), length):
		return Chebyshev
	}
	return Exact
}
