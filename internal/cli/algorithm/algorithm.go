// Package algorithm is the table of what --algorithm offers: for each method its
// defaults, its limits, its advice, and how it is put together.
package algorithm

import (
	"slices"

	"gonum.org/v1/gonum/mat"

	"dprg-mpi/comm"
	"dprg-mpi/internal/node/memory"
	"dprg-mpi/manifold"
	"dprg-mpi/spmd"
)

// Offered lists the algorithms that every command that minimizes knows. For auto, the first that Suits is taken.
var Offered = []*Algorithm{lanczos, Accelerated, tracking, descent, retractedTracking, retractedDescent, rextra}

// Algorithm is all that a solve knows of a method.
type Algorithm struct {
	Name string
	// Suits reports whether --algorithm auto takes it. It is nil where auto never does.
	Suits func(asked Options, task Task) bool
	// Refuse, unless nil, returns the error for flags that it does not understand.
	Refuse func(asked Options) error
	// Defaults gives the values of the flags that were left out.
	Defaults func(asked Options) Defaults
	// Exact says that it converges at a constant step. Another is expected to settle short of a solution.
	Exact bool
	// DrawsStart says that Build takes a nil start for a random one, which it draws itself.
	DrawsStart bool
	// StandsIn says that it may run in place of dprgt-acc. A checkpoint then knows it by that name, as earlier
	// releases did, so that the same command resumes it.
	StandsIn bool
	// Need is the memory that the method takes, beside that of the task.
	Need func(p *Plan, s Size) memory.Need

	// Step chooses the step, the same on all agents, where none was given.
	Step func(p *Plan, a Agent) (float64, error)
	// Build returns one agent's method, and the iterations that it may go without progress (0 for any number).
	Build func(p *Plan, a Agent, start *mat.Dense) (method spmd.Method, patience int, err error)
	// Report, unless nil, adds to a summary's settings what the method chose as it ran.
	Report func(p *Plan, a Agent, settings map[string]any)
	// Advice says why a run did not converge, or "" if the method is not the likely cause.
	Advice func(p *Plan, state *spmd.State) string
}

// Defaults are an algorithm's own values for the flags of the same names.
type Defaults struct {
	Schedule, Init       string
	ConsensusSteps       int // 0 lets the method choose
	MaxIter, ReportEvery int
}

// Task is a loaded problem, as an algorithm sees it. An algorithm that needs more
// asks for another interface, such as Minimizer.
type Task interface {
	Manifold() manifold.Manifold
	// Objective is this agent's f_i. It is ready only once the problem is prepared.
	Objective() manifold.Problem
}

// Minimizer is the Task of a command that takes --algorithm.
type Minimizer interface {
	Task
	// Spectral returns a rough solution that all agents share, and the passes over the data that it took.
	Spectral() (x *mat.Dense, passes int, err error)
	// Curvature estimates the norm of this agent's Hessian, and of its difference from the mean.
	Curvature() (lipschitz, unlikeness float64, err error)
	// Batches returns the objective of --batch-size.
	Batches() manifold.Problem
}

// Agent is what one agent runs an algorithm with.
type Agent struct {
	Task    Task
	Network *comm.Network
	Threads int
	Seed    uint64
}

// named returns nil for a name that no algorithm has.
func named(name string) *Algorithm {
	all := slices.Concat(Offered, completions, []*Algorithm{consensus})
	if k := slices.IndexFunc(all, func(a *Algorithm) bool { return a.Name == name }); k >= 0 {
		return all[k]
	}
	return nil
}
