package solvekit

import (
	"fmt"
	"math"

	"dprg-mpi/internal/cli/algorithm"
	"dprg-mpi/internal/message/fault"
	"dprg-mpi/internal/node/memory"
	"dprg-mpi/manifold"
)

// Needy is an Instance whose set-up, objective or results take memory of their own.
type Needy interface {
	// Need is all that is yet to be taken once the data is loaded, given what the plan's method takes.
	Need(size algorithm.Size, method memory.Need) memory.Need
}

// CheckMemory refuses a loaded task whose plan would not fit.
func (j *Job) CheckMemory(task algorithm.Task) error {
	g := j.Network.Graph()
	size := algorithm.Size{Network: j.Network, Neighbours: float64(len(g.Neighbours(j.Transport.Rank())))}
	size.Dim, size.Rank = task.Manifold().Dims()
	_, size.Metric = task.Manifold().(manifold.Metric)
	if j.sharing() > 1 && j.Transport.Rank() == 0 {
		size.Neighbours = 2 * float64(len(g.Edges())) / float64(g.Agents())
	}
	need := j.Plan.Algorithm.Need(j.Plan, size)
	if needy, ok := task.(Needy); ok {
		need = needy.Need(size, need)
	}
	what := fmt.Sprintf("%s on points of %d x %d", j.Plan.Algorithm.Name, size.Dim, size.Rank)
	smaller := "lower --rank"
	if other, ok := task.(interface{ Smaller() string }); ok {
		smaller = other.Smaller()
	}
	return j.CheckNeed(what, need, smaller)
}

// CheckNeed refuses a job in which every agent of this process would take so much more, and names smaller as
// a way to need less. The summary gets the highest peak that any such check has foreseen.
func (j *Job) CheckNeed(what string, need memory.Need, smaller string) error {
	if j.leavesMemoryToOthers() {
		return nil
	}
	memory.Collect()
	expected := &j.Result.Summary.Machine.ExpectedMemoryMiB
	*expected = max(*expected, math.Ceil((memory.Resident()+float64(j.sharing())*need.Bytes())/(1<<20)))
	return need.Check(what, j.sharing(), smaller)
}

// CheckRoom is CheckNeed for so many float64 values, with general advice.
func (j *Job) CheckRoom(what string, values float64) error {
	if j.leavesMemoryToOthers() {
		return nil
	}
	return memory.Check(what, 8*values*float64(j.sharing()))
}

// CheckShape refuses a d x r point that cannot exist, or whose r x r matrices would not fit.
func (j *Job) CheckShape(d, r int, dimension string) error {
	if r > d {
		return fault.Input("--rank %d is more than the %d %s: give --rank %d or less", r, d, dimension, d)
	}
	return j.CheckNeed(fmt.Sprint("--rank ", r), memory.Values(5*float64(r)*float64(r), 0), "lower --rank")
}

// Collect frees the garbage of a finished phase.
func (j *Job) Collect() {
	if !j.leavesMemoryToOthers() {
		memory.Collect()
	}
}

// Frugally is memory.Frugally, for work that all agents take part in.
func (j *Job) Frugally(work func()) {
	if j.leavesMemoryToOthers() {
		work()
	} else {
		memory.Frugally(work)
	}
}

// sharing is the number of agents in this process.
func (j *Job) sharing() int { return j.Transport.Size() / j.Result.Summary.Machine.Ranks }

// leavesMemoryToOthers holds for agents that share a process with agent 0, which acts for all of them.
func (j *Job) leavesMemoryToOthers() bool { return j.sharing() > 1 && j.Transport.Rank() > 0 }
