package algorithm

import (
	"gonum.org/v1/gonum/mat"

	"dprg-mpi/internal/message/fault"
	"dprg-mpi/spmd"
)

// Lanczos names restarted block Lanczos, which is for eigenproblems only.
const Lanczos = "lanczos"

// Eigenproblem is the Task that Lanczos needs.
type Eigenproblem interface {
	Task
	// Lanczos returns the method, ready for the loop. The guess may be nil.
	Lanczos(guess *mat.Dense) (spmd.Method, error)
}

var lanczos = &Algorithm{
	Name: Lanczos, Exact: true, DrawsStart: true, Need: lanczosNeed,
	Suits: func(asked Options, task Task) bool {
		// It holds where passes over the data are the cost. All agents give the same answer.
		problem, ok := task.(interface{ SuitsLanczos() bool })
		return ok && gradientFlag(asked) == "" && asked.Mixing == "" && problem.SuitsLanczos()
	},
	Refuse: func(asked Options) error {
		if flag := gradientFlag(asked); flag != "" {
			return fault.Input("%s takes no gradient steps and sums exactly, so %s means nothing to it: "+
				"leave that out, or use --algorithm dprgt-acc", asked.Algorithm, flag)
		}
		return refuseBatches(asked)
	},
	Defaults: func(Options) Defaults {
		return Defaults{Schedule: "constant", Init: "random", MaxIter: 10_000, ReportEvery: 1}
	},
	Step: func(*Plan, Agent) (float64, error) { return 1, nil },
	Build: func(_ *Plan, a Agent, start *mat.Dense) (spmd.Method, int, error) {
		method, err := a.Task.(Eigenproblem).Lanczos(start)
		return method, 0, err
	},
	Report: func(_ *Plan, _ Agent, settings map[string]any) { settings["mixing"] = "exact" },
	Advice: func(p *Plan, state *spmd.State) string {
		switch {
		case state.Status != spmd.IterationLimit:
		case state.Sample.Stationarity <= p.Asked.Tol:
			return "it was still looking for a missed direction: raise --max-iter"
		case state.Iteration < 1000:
			return "it was stopped early: raise --max-iter"
		}
		return ""
	},
}

// gradientFlag names a flag that was given and that only the gradient methods understand, or is "".
func gradientFlag(asked Options) string {
	switch {
	case asked.Step != nil:
		return "--step"
	case asked.Schedule != "":
		return "--step-schedule"
	case asked.ConsensusSteps != nil:
		return "--consensus-steps"
	case asked.Mixing == "chebyshev":
		return "--mixing chebyshev"
	}
	return ""
}
