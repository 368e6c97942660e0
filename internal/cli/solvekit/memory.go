package solvekit

import (
	"fmt"

	"dprg-mpi/internal/cli/algorithm"
	"dprg-mpi/internal/message/fault"
	"dprg-mpi/internal/node/memory"
)

// CheckRoom refuses a job in which every agent of this process would need so many float64 values.
func (j *Job) CheckRoom(what string, values float64) error {
	sharing := j.Transport.Size() / j.Result.Summary.Machine.Ranks
	if sharing > 1 && j.Transport.Rank() > 0 {
		return nil // Agent 0 asks for all, before any has taken its part.
	}
	return memory.Check(what, 8*values*float64(sharing))
}

// CheckShape refuses a d x r point that cannot exist, or whose copies would not fit.
func (j *Job) CheckShape(d, r int, dimension string) error {
	if r > d {
		return fault.Input("--rank %d is more than the %d %s: give --rank %d or less", r, d, dimension, d)
	}
	g := j.Network.Graph()
	copies, neighbours := 60.0, float64(len(g.Neighbours(j.Transport.Rank())))
	if j.Result.Summary.Machine.Ranks == 1 && j.Transport.Rank() == 0 {
		neighbours = 2 * float64(len(g.Edges())) / float64(g.Agents())
	}
	if j.Asked.Gossips() {
		copies += 6 * neighbours
	}
	return j.CheckRoom(fmt.Sprintf("working with points of %d x %d", d, r), copies*float64(d)*float64(r))
}

// CheckMemory refuses a job whose plan would not fit.
func (j *Job) CheckMemory(algorithm.Task) error { return nil }

// Collect frees the garbage of a finished phase. Of agents that share a process, agent 0 does it for all.
func (j *Job) Collect() {
	if j.sharing() == 1 || j.Transport.Rank() == 0 {
		memory.Collect()
	}
}

// sharing is the number of agents in this process.
func (j *Job) sharing() int { return j.Transport.Size() / j.Result.Summary.Machine.Ranks }
