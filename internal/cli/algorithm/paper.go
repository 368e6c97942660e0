package algorithm

import (
	"cmp"
	"math"

	"gonum.org/v1/gonum/mat"

	"dprg-mpi/comm"
	"dprg-mpi/dprgd"
	"dprg-mpi/dprgt"
	"dprg-mpi/internal/message/fault"
	"dprg-mpi/internal/numeric/optim"
	"dprg-mpi/spmd"
)

// The paper's two methods, and the baselines that it compares them with.
var (
	tracking          = exact("dprgt", dprgt.New, optim.Tracking)
	retractedTracking = exact("drgta", dprgt.NewRetracted, optim.Tracking)
	rextra            = exact("rextra", dprgt.NewRextra, optim.Extra)
	descent           = inexact("dprgd", dprgd.New)
	retractedDescent  = inexact("drdgd", dprgd.NewRetracted)
)

// Consensus names the iteration x⁺ = P(Wᵗx), which is DPRGD with no step.
const Consensus = "consensus"

var consensus = &Algorithm{
	Name: Consensus, Need: gossipNeed,
	Defaults: func(Options) Defaults {
		return Defaults{Schedule: "constant", Init: "random", ConsensusSteps: 1, MaxIter: 1_000_000, ReportEvery: 1}
	},
	Step:   func(*Plan, Agent) (float64, error) { return 0, nil },
	Build:  descent.Build,
	Advice: func(*Plan, *spmd.State) string { return "" },
}

// exact is the entry of a method that converges at a constant step.
func exact[M spmd.Method](name string, build func(dprgt.Config) M, rule optim.StepRule) *Algorithm {
	return &Algorithm{
		Name: name, Exact: true, Step: stepBy(rule), Need: gossipNeed,
		Refuse: func(asked Options) error { return cmp.Or(refuseBatches(asked), refuseExactMixing(asked)) },
		Defaults: func(Options) Defaults {
			return Defaults{Schedule: "constant", Init: "random", ConsensusSteps: 1, MaxIter: 1_000_000, ReportEvery: 50}
		},
		Build: func(p *Plan, a Agent, start *mat.Dense) (spmd.Method, int, error) {
			return build(p.config(a, start)), 5000 + int(100/optim.Gap(a.Network.Graph(), p.ConsensusSteps)), nil
		},
		Advice: blameStepOr("raise --max-iter, try another --step, or use --algorithm dprgt-acc"),
	}
}

// inexact is the entry of a method that needs a vanishing step, and in return takes batches.
func inexact(name string, build func(dprgd.Config) *dprgd.Method) *Algorithm {
	return &Algorithm{
		Name: name, Refuse: refuseExactMixing, Step: stepBy(optim.Descent), Need: gossipNeed,
		Defaults: func(Options) Defaults {
			return Defaults{Schedule: "sqrt", Init: "random", ConsensusSteps: 1, MaxIter: 10_000, ReportEvery: 50}
		},
		Build: func(p *Plan, a Agent, start *mat.Dense) (spmd.Method, int, error) {
			c := p.config(a, start)
			if p.Asked.BatchSize > 0 {
				c.Problem = a.Task.(Minimizer).Batches()
			}
			return build(dprgd.Config{
				Manifold: c.Manifold, Problem: c.Problem, Network: c.Network, Start: start, Rounds: c.Rounds, Step: c.Step,
			}), 0, nil
		},
		Advice: blameStepOr(name +
			" nears a solution only as its step vanishes: raise --tol, or use --algorithm dprgt-acc"),
	}
}

func stepBy(rule optim.StepRule) func(*Plan, Agent) (float64, error) {
	return func(p *Plan, a Agent) (float64, error) {
		lipschitz, unlikeness, err := a.Task.(Minimizer).Curvature()
		if err != nil {
			return 0, err
		}
		return rule.Step(a.Network, p.ConsensusSteps, lipschitz, unlikeness), nil
	}
}

// refuseExactMixing is for the methods whose mixing is Wᵗ by definition.
func refuseExactMixing(asked Options) error {
	if asked.Mixing != "" {
		return fault.Input("--mixing is for dprgt-acc, and %s mixes by Wᵗ: leave it out, "+
			"and set t with --consensus-steps", asked.Algorithm)
	}
	return nil
}

func refuseBatches(asked Options) error {
	if asked.BatchSize > 0 {
		return fault.Input("--batch-size needs --algorithm dprgd or drdgd, since tracking needs exact gradients")
	}
	return nil
}

func blameStepOr(advice string) func(*Plan, *spmd.State) string {
	return func(_ *Plan, state *spmd.State) string {
		if state.Status == spmd.Diverged || state.Sample.Disagreement > 0.1 {
			return "the step is probably too long for this graph: lower --step, or use --algorithm dprgt-acc"
		}
		return advice
	}
}

// TheoremSteps returns the least t that the paper's theorems on consensus, DPRGD
// and DPRGT ask for. The manifold is 1-proximally smooth, so γ = 1/2, and its
// diameter ζ is 2√r.
func TheoremSteps(g *comm.Graph, r int) (consensus, dprgd, dprgt int) {
	steps := func(shrink float64) int { return max(1, int(math.Ceil(math.Log(shrink)/math.Log(g.Sigma2())))) }
	root := math.Sqrt(float64(g.Agents()))
	stay := steps(0.5 / (24 * root * 2 * math.Sqrt(float64(r))))
	dprgd, dprgt = max(stay, steps(0.5)), max(stay, steps(1/(4*root)))
	if g.Sigma2() == 0 {
		return 1, 1, 1
	}
	return dprgd + 1, dprgd, dprgt
}
