package algorithm

import (
	"dprg-mpi/comm"
	"dprg-mpi/internal/node/memory"
)

// Size is what the memory of an algorithm depends on.
type Size struct {
	Dim, Rank  int // of a point
	Network    *comm.Network
	Neighbours float64 // of this agent; for agents that share a process, of the mean one
}

func (s Size) point() float64 { return float64(s.Dim) * float64(s.Rank) }

// gossipNeed is the Need of the paper's methods and their baselines.
func gossipNeed(_ *Plan, s Size) memory.Need { return memory.Values((20+2*s.Neighbours)*s.point(), 0) }

// acceleratedNeed is the Need of dprgt-acc.
func acceleratedNeed(_ *Plan, s Size) memory.Need { return memory.Values(30*s.point(), 0) }

// lanczosNeed is the Need of Lanczos.
func lanczosNeed(_ *Plan, s Size) memory.Need { return memory.Values(2*s.point(), 0) }
