package algorithm

import (
	"gonum.org/v1/gonum/mat"

	"dprg-mpi/dprgt"
	"dprg-mpi/internal/message/fault"
	"dprg-mpi/internal/numeric/optim"
	"dprg-mpi/spmd"
)

const acceleratedName, acceleratedPatience = "dprgt-acc", 1000

// Accelerated is dprgt-acc.
var Accelerated = &Algorithm{
	Name:  acceleratedName,
	Suits: func(Options, Task) bool { return true },
	Refuse: func(asked Options) error {
		if asked.Mixing == string(dprgt.Exact) && asked.ConsensusSteps != nil {
			return fault.Input("--consensus-steps is the degree of Chebyshev mixing, and --mixing exact has none: " +
				"leave one of them out")
		}
		return refuseBatches(asked)
	},
	Exact: true, Need: acceleratedNeed,
	Defaults: func(asked Options) Defaults {
		d := Defaults{Schedule: "constant", Init: "spectral", MaxIter: 10_000, ReportEvery: 20}
		if asked.ConsensusSteps != nil {
			d.MaxIter *= 100 // Weak mixing makes it as slow as the others.
		}
		return d
	},
	Step: func(*Plan, Agent) (float64, error) { return 1, nil },
	Build: func(p *Plan, a Agent, start *mat.Dense) (spmd.Method, int, error) {
		return dprgt.NewAccelerated(p.config(a, start)), acceleratedPatience, nil
	},
	Report: func(p *Plan, a Agent, settings map[string]any) {
		d, r := a.Task.Manifold().Dims()
		settings["mixing"] = string(dprgt.Chebyshev)
		if g := a.Network.Graph(); !p.Asked.chebyshev() && (p.Asked.Mixing != "" || optim.ExactIsCheaper(g, d*r)) {
			settings["mixing"], settings["consensus_steps"], settings["adaptive_mixing"] = string(dprgt.Exact),
				g.Rounds(d*r), false
		} else if p.ConsensusSteps == 0 {
			settings["consensus_steps"], settings["adaptive_mixing"] = a.Network.Degree(optim.WeakestMixing), true
		}
	},
	Advice: func(p *Plan, state *spmd.State) string {
		switch {
		case p.ConsensusSteps > 0:
			return "the mixing may be too weak: leave out --consensus-steps, or raise --max-iter"
		case p.Asked.Mixing == string(dprgt.Chebyshev) && state.Iteration >= 100:
			return "Chebyshev mixing leaves small errors, which a flat objective magnifies: use --mixing exact, " +
				"or raise --max-iter"
		case p.Step != 1:
			return "dprgt-acc scales its own steps: leave out --step, or raise --max-iter"
		case state.Iteration < 100:
			return "it was stopped early: raise --max-iter"
		}
		return ""
	},
}
