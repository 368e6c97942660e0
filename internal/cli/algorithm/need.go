package algorithm

import (
	"dprg-mpi/comm"
	eigen "dprg-mpi/internal/eigen/lanczos"
	"dprg-mpi/internal/node/memory"
	"dprg-mpi/internal/numeric/optim"
)

// Size is what the memory of an algorithm depends on.
type Size struct {
	Dim, Rank  int  // of a point
	Metric     bool // the manifold has a B
	Network    *comm.Network
	Neighbours float64 // of this agent; for agents that share a process, of the mean one
}

// Point is the number of values in a point.
func (s Size) Point() float64 { return float64(s.Dim) * float64(s.Rank) }

// Whole is the need of so many copies of a point on every agent.
func (s Size) Whole(copies float64) memory.Need { return memory.Values(copies*s.Point(), 0) }

// Divided is the need of so many copies of a point whose rows dprgt-acc divides, where it can.
func (s Size) Divided(p *Plan, copies float64) memory.Need {
	if s.Metric || p.ConsensusSteps > 0 || p.Asked.chebyshev() || !optim.DividingPays(s.Network.Graph(), s.Dim, s.Rank) {
		return s.Whole(copies)
	}
	_, rows := s.Network.Slice(s.Dim)
	return memory.Values(0, copies*float64(rows)*float64(s.Rank))
}

// gossipNeed is that of the paper's methods and their baselines: the iterate, the diagnostics, and a message from
// each neighbour. Those that track the gradient send it with the point.
func gossipNeed(p *Plan, s Size) memory.Need {
	sent := 1.0
	if p.Algorithm.Name == "dprgt" || p.Algorithm.Name == "drgta" {
		sent = 2
	}
	return s.Whole(8 + sent*(2+s.Neighbours))
}

// acceleratedNeed is that of dprgt-acc.
func acceleratedNeed(p *Plan, s Size) memory.Need {
	const state = 6
	if p.Asked.chebyshev() {
		return s.Whole(state + 2*optim.Depth + 8 + s.Neighbours)
	}
	// Under exact mixing the momentum of a large point grows from 8 copies to 24, as the run goes on.
	const momentum = 20
	return s.Whole(3).Plus(s.Divided(p, state+momentum))
}

func lanczosNeed(_ *Plan, s Size) memory.Need { return eigen.Need(s.Dim, s.Rank, s.Network) }
